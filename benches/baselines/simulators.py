"""The same queue in SimPy and Ciw."""

import random
from statistics import fmean

import ciw
import simpy


def simpy_restart(arrival_rate, customers):
    """The mean sojourn time of M/M/1 under restart, with mean service 1."""
    draw, env, sojourns = random.Random(1).expovariate, simpy.Environment(), []
    server = simpy.PreemptiveResource(env)

    def customer(number, service):
        arrival = env.now
        while True:
            with server.request(priority=-number) as turn:
                try:
                    yield turn
                    yield env.timeout(service)
                except simpy.Interrupt:
                    continue
            sojourns.append(env.now - arrival)
            return

    def source():
        for number in range(customers):
            yield env.timeout(draw(arrival_rate))
            env.process(customer(number, draw(1.0)))

    env.process(source())
    env.run()
    return fmean(sojourns)


class NewestPreempts(ciw.Node):
    """Ciw preempts only between classes, unless it is told otherwise."""

    def decide_preempt(self, individual):
        self.preempt(self.servers[0].cust, individual)


def ciw_restart(arrival_rate, customers):
    """The mean sojourn time of M/M/1 under restart, with mean service 1."""
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions={"job": [ciw.dists.Exponential(arrival_rate)]},
        service_distributions={"job": [ciw.dists.Exponential(1.0)]},
        number_of_servers=[1],
        service_disciplines=[ciw.disciplines.LIFO],
        priority_classes=({"job": 0}, ["restart"]),
    )
    simulation = ciw.Simulation(network, node_class=NewestPreempts)
    simulation.simulate_until_max_customers(customers)
    return fmean(record.exit_date - record.arrival_date for record in simulation.get_all_records(only=["service"]))
