"""What the distances are, by two arguments that share no arithmetic with the production transform.

`graph` makes an image an explicit weighted graph and runs Dijkstra's algorithm: the definition.
`local` confirms a map of any size by the one equation that only the distance map solves, with
`minima` for the sums in it. With a cost image, `prices` weighs the graph's edges, and `costs` is
the local check. `euclid` is the definition along straight lines. docs/theory.md has the arguments.
"""
