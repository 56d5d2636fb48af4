"""Resource-constrained project scheduling (RCPSP) with choices of ways and uncertain durations.

A levelled plan is a partial-order schedule: added arcs, the hand-overs, keep the capacities on any durations
(Policella, Cesta, Oddi and Smith, Solve-and-robustify, Journal of Scheduling 12, 2009).
"""
