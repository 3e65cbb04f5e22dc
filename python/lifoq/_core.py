"""Python imports the compiled extension of this name in preference to this file. The import linter sees only this."""

raise ImportError("the Rust extension of lifoq is not built; run `make develop`, or `pip install .`, in the clone")
