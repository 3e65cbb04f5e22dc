"""The results of the queue with Markovian arrivals, from the matrices that the core solves for."""
