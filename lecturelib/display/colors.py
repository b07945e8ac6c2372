"""The course's palette (Okabe and Ito's, safe for colour-blind readers), by meaning."""

THEORY = "#0072B2"  #: an exact result, drawn as a line or as bars
SIMULATION = "#D55E00"  #: a simulated or measured value, drawn as points with error bars
APPROXIMATION = "#009E73"  #: an approximation or a bound
WAITING = "#E69F00"  #: time or customers in the queue
SERVICE = "#56B4E9"  #: time or customers in service
LOSS = "#CC79A7"  #: customers turned away or giving up; overload
GUIDE = "#6B6B6B"  #: targets, asymptotes and other reference lines
INK = "#222222"  #: text, outlines and sample paths

#: For curves that are peers, such as classes, stations or laws: take them in this order.
SERIES = (THEORY, WAITING, APPROXIMATION, LOSS, SERVICE, INK, SIMULATION)
