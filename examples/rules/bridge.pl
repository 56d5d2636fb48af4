:- extend(road/3).

road(depot, clinic, 5).
