"""The rules that are our reading of the paper."""

from ..reconstruction import our_readings

# fmt: off
TABLE = our_readings(
    ("Prey patches", "Larvae enter and leave patches at random, with two calibrated constants.",
     "The paper gives only their threefold density, and cites another for the rest."),
    ("Table 2", "AvgPreyDen is the mean density of prey, as a multiple of Table 1's.",
     "The paper calls it a share of the greatest ration, which Table 1's densities do not give."),
    ("Figure 1", "A larva feeds, grows, may starve, and only then may be eaten.", "The paper lists them so."),
    ("Eq. 2", "The first day of feeding is rounded down.", "The equation gives 3.2, and the text day 3."),
    ("Eq. 3", "Light is applied once.",
     "It appears again in the daily total. The calibrated density would absorb a second factor."),
    ("Eq. 8", "The first + is =, and the angle is in degrees.", "0.0167 turns minutes of arc into degrees."),
    ("Eq. 9", "The mass is the larva's.", "Figure 2 varies with the larva's size."),
    ("Intake", "Each prey's catch is one Poisson draw. Handling takes the time of the mean encounters.",
     "Poisson encounters with binomial captures are Poisson. The paper is silent on the time."),
    ("Intake", "The time spent feeding in a day has no factor ER.", "With it, that would not be a time."),
    ("Eqs 16 and 28", "By day, the active cost replaces the routine one, as in eq. 28.",
     "Eq. 16 adds them. Table 5 favours eq. 28, but the published growth efficiency favours eq. 16."),
    ("Eq. 16", "SDA is charged on assimilated food.",
     "The paper charges it on all food, but only so do AssimMax and SSInt act equally on starvation, as in Table 5."),
    ("Eq. 19", "The predator's radius is 0.8 s times its speed, not 0.8 times its length.",
     "The text says so, and Table 5 ranks PredVSS above PredRadM by the 3 to 2 that follows."),
    ("Eq. 21", "It is a percentage, and never below 0.", "It starts from 100, and turns negative for large larvae."),
    ("Eq. 22", "λ is raised to the power n, and the sum is kept.",
     "It counts only deaths at a day's last encounter, so it falls where there are many: the dome of Figure 6."),
    ("Eq. 26", "β is Thresh to the power 1/M50.", "That solves eq. 25."),
    ("Eq. 27", "Its intake and maintenance are assimilated food.", "Only then is growth continuous at maintenance."),
)
# fmt: on
