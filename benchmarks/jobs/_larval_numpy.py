"""One run of each larval preset in vectorised NumPy that drops the dead. Each returns the survivors on every day.

They take nothing from yearclass, so they also check the formulas that its solvers and simulators share.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def minutes_of_arc(length: Floats) -> Floats:
    return np.exp(9.14 - 2.4 * np.log(length) + 0.229 * np.log(length) ** 2)


def captured(ratio: Floats, offset: float) -> Floats:
    return (1 - 0.01 * ((ratio + offset).clip(1e-9) / 44.76) ** -2.28).clip(0)


def swept(reach: Floats, slow: Floats, fast: Floats | float) -> Floats:
    return np.pi * reach**2 * (slow**2 + 3 * fast**2) / (3 * fast)


def letcher(random: Generator) -> Floats:
    prey_length, prey_mass, density, limit, half = np.array(
        [
            [0.2, 0.25, 0.5, 0.83],
            [0.182, 0.282, 1.41, 4.988],
            [0.2, 0.075, 0.005, 0.0005],
            [0.95, 0.9, 0.7, 0.9],
            [10, 750, 5e7, 5e8],
        ]
    )[:, :, None]
    light, share, stay, alive = 13 / 24, 0.16253, 10.7, [7500]
    mass, greatest, inside = np.full(7500, 25.0), np.full(7500, 25.0), random.random(7500) < share
    length = (greatest / 0.1674) ** (1 / 3.837)
    for day in range(1, 101):
        if day >= 3:
            sight = prey_length / (2 * np.tan(np.radians(0.0167 * minutes_of_arc(length)) / 2))
            met = 0.776 * length**1.07 * np.pi / 2 * sight**2 * density / 1000 * 0.483 * (1 + 2 * inside)
            success = limit * mass**2 / (half + mass**2)
            handling = np.exp(0.264 * 10 ** (7.0151 * prey_length / length))
            gain, time, profit = prey_mass * met * success, met * handling, prey_mass * success / handling
            better = profit[None] > profit[:, None]
            taken = profit * (1 + (time * better).sum(1)) > (gain * better).sum(1)
            caught = prey_mass * random.poisson(met * success * taken * 86400 * light)
            eaten = np.minimum(caught.sum(0) / (1 + (time * taken).sum(0)), 2.8275 * mass**0.8496)
            used = eaten * 0.8 * (1 - 0.25 * np.exp(-0.002 * (mass - 10)))
            upkeep = 4500 * mass / (45000 + mass) * (1 + 1.5 * light) / 0.7
            unfed = mass * (1 - 0.75 ** (1 / (0.801 * length)))
            hungry = used - unfed - upkeep * (1 - (unfed / upkeep) ** (used / upkeep))
            mass = mass + np.where(used >= upkeep, 0.7 * (used - upkeep), hungry)
            greatest = np.maximum(greatest, mass)
            length = (greatest / 0.1674) ** (1 / 3.837)
        met = swept(120 + 2 * length / np.pi**2, 0.776 * length**1.07, 150) * 1e-12 * 86400 * light
        fatal = captured(50 / length, 3.37) / 2
        risk = (met * np.exp(-met) * fatal) * np.polyval([1 / 120, 1 / 24, 1 / 6, 1 / 2, 1], met * (1 - fatal))
        kept = np.flatnonzero((mass > 0.75 * greatest) & (random.random(len(mass)) >= risk))
        mass, greatest, length, inside = (each.take(kept) for each in (mass, greatest, length, inside))
        inside ^= random.random(len(kept)) < np.where(inside, 1, share / (1 - share)) / stay
        alive.append(len(kept))
    return np.array(alive, float)


def deangelis(random: Generator) -> Floats:
    weight = np.array([5e-3, 0.01, 0.02, 0.04, 0.08, 0.12, 0.25, *2.0 ** np.arange(-2, 9), *500 * 2.0 ** np.arange(7)])
    benthic = np.arange(25) >= 7
    prey_length = np.where(benthic, (weight / 0.0064) ** (1 / 2.8), (weight / 0.01) ** (1 / 2.5))
    capacity, habitat = np.where(benthic, 49000 / 18, 10), np.where(benthic, 1e5, 1.5e5)
    regrowth, biomass = 5 * 10 ** (0.06 + 0.05 * 18.6) * weight**-0.16 / 365, capacity.copy()
    first = 176 + np.searchsorted(np.cumsum(8 - abs(np.arange(-7, 8))) / 64, (np.arange(600) + 0.5) / 600)
    length, scale, alive = random.uniform(8.5, 9.5, 600), 300_000 / 600, []
    mass = 1.3e-5 * length**3

    def dry_share() -> Floats:
        return np.where(length < 51, 0.1363 * length**0.0499, 0.165)

    for day in range(176, 306):
        warmth, active = 10 + 12.5 * np.cos(2 * np.pi * (day - 208) / 365), first <= day
        base, breathing = (1.1048, 0.36e-6) if warmth > 10 else (1.0806, 0.32e-6)
        most = active * 0.07 * 0.00016966 * base**warmth * length**1.9715
        appetite, angle, gape = most.copy(), 2 * np.pi / 21600 * minutes_of_arc(length), 0.4 * length**2 / (length + 20)
        for prey in range(24 if length.max() >= 50 else 6, -1, -1):
            sight = prey_length[prey] / (1000 * angle)
            met = (2 * sight if benthic[prey] else np.pi * sight**2) * 21.6 * length * biomass[prey] / weight[prey]
            wanted = (prey_length[prey] <= gape) & ((length >= 50) == benthic[prey]) & (appetite > 0)
            demand = np.minimum(appetite, random.poisson(met * wanted) * weight[prey] / 150)
            if total := 150 * scale * demand.sum() / habitat[prey]:
                served = min(1, max(0, biomass[prey] - 0.05 * capacity[prey]) / total)
                appetite -= served * demand
                biomass[prey] -= served * total
        mass += 0.68464 * (most - appetite) - active * breathing * base**warmth * length**1.929 / dry_share()
        length = np.maximum(length, np.cbrt(mass / 1.3e-5))
        unlucky = random.standard_exponential(600) < 0.2 * np.exp(-0.4 * length) + 0.0002
        dead = active & (unlucky | (dry_share() * mass < 4.07e-7 * length**3.21))
        donors = random.choice(np.flatnonzero(~dead), dead.sum())
        first[dead], length[dead], mass[dead] = first[donors], length[donors], mass[donors]
        scale *= 1 - dead.mean()
        biomass += regrowth * biomass * (1 - biomass / capacity)
        alive.append(scale * (first <= day).sum())
    return np.array(alive)


def fulford(random: Generator) -> Floats:
    rising = [16, 32, 60, 105, 172, 267, 388, 531, 682, 823, 932, 992]
    length, growth, alive = np.empty(0), np.empty(0), [0]
    for hatched in [*rising, *rising[::-1], *[0] * 21]:
        length = np.append(length, random.normal(5.7, 0.13, hatched))
        growth = np.append(growth, random.normal(1.04, 0.001, hatched))
        predator = random.uniform(113, 180, (45, 1))
        ratio, reach = predator / length, (0.8 * predator + 2 / np.pi**2 * length) / 10
        met = 0.01072 * swept(reach, 0.0776 * length**1.07, 0.3 * predator) * 42300 / 1e9
        hazard = (met * ((33.2 - 1.2 * ratio) / 25.6).clip(0, 1) * captured(ratio, -3.184)).sum(0)
        kept = np.flatnonzero(random.standard_exponential(len(length)) >= hazard)
        length, growth = (length * growth).take(kept), growth.take(kept)
        alive.append(len(kept))
    return np.array(alive, float)
