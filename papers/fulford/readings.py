"""The rules that are our reading of the paper."""

from ..reconstruction import our_readings

# fmt: off
TABLE = our_readings(
    ("Eq. 1", "It is π (Rp + RL)² (SS² + 3ν²)/(3ν) · Den · Time, times a calibrated factor.",
     "Our copy is scrambled. This is the formula of Gerritsen and Strickler, whom the paper cites."),
    ("Speeds", "They are those of Letcher et al. (1996).", "The paper prints none, and that is its parent model."),
    ("Table 1", "All species have Letcher's capture curve, with a calibrated offset.", "Our copy lacks the table."),
    ("Predators", "Their lengths are uniform on 113 to 180 mm, and all larvae meet the same ones on a day.",
     "The paper draws them daily, from a law that it does not give. That is the range of the alewife in its trials."),
    ("Eq. 5", "The alewife's most strikes are those at the smallest length ratio of the trials.",
     "The paper gives no value. With ours, the chance of an attack averages 0.5, as it requires."),
    ("Hatching", "It follows a bell curve over the 24 days.", "The paper gives only its peak, in days 11-15."),
    ("Growth", "The percentage a day is of length.", "At 4% of mass, larvae would stay too short for a gap of 6.5 mm."),
    ("Order of a day", "Larvae are at risk on the day they hatch, and grow after predation.",
     "Our copy lacks the flow chart."),
    ("Figure 8", "The nonsurvivors are that day's dead.",
     "With all earlier dead the control would have a gap, and the paper's has none."),
    ("Pulses", "No larva dies outside one, and the first is on days 1-5.",
     "The paper has days 0-5, and five days for each of the others."),
)
# fmt: on
