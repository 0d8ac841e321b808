"""The rules that are our reading of the paper."""

from ..reconstruction import our_readings

# fmt: off
TABLE = our_readings(
    ("Mortality", "k is 0.4 per mm (reading A).",
     "The text has 0.4 with no unit, and the appendix 0.04 per mm. Only the first lets starvation drive the crash."),
    ("Swim-up", "One fixed pattern of days stands for spawning and the eggs' development.",
     "The base of the degree-days and the eggs' rule are not given. The paper too reuses one pattern."),
    ("Nests", "Fish do not stay at the nest for 21 days.", "The prey are well mixed, so it would change nothing."),
    ("Order of a day", "Fish feed, grow, starve and die of other causes, and then the prey regrow.",
     "The paper gives no order."),
    ("Encounters", "A fish searches a cylinder of water, or a strip of the bottom, out to its reactive distance.",
     "The paper gives the distance and the speed, but no formula."),
    ("Gape", "It limits the length of prey.", "It tends to 40% of the fish's length, too much for a width."),
    ("Benthos", "Fish turn to it at a calibrated length.", "The paper has them turn when it pays, with no formula."),
    ("Prey", "Classes share the capacity equally, start at it, and have a calibrated refuge.",
     "The paper gives only the totals. Without a refuge, a class that is eaten out never returns."),
    ("Greatest ration", "c·T is c^T, and a calibrated factor scales the ration.",
     "Respiration has c^T with the same c. Even so, a fish of 9 mm would eat ten times its weight a day at 20 °C."),
    ("Excretion", "It is 0.068 of the ration.",
     "The printed 0.68 leaves 7% of food usable. It is no erratum, since the calibrated ration hides the difference."),
    ("Resampling", "Fish that have yet to swim up may be copied too.",
     "All share one scale factor, so leaving them out would bias the numbers still to come."),
)
# fmt: on
