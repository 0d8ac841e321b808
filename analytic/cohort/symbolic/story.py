"""The steps of a cohort's derivation."""

from collections.abc import Iterator

import sympy
from sympy import Derivative, Expr, Function, Symbol

from ....models.arrays import Json
from ...algebra import NUMERICAL, Residual, evidence, exact, plain_symbols, vanishes
from ...derivation import Derivation, Equation, Step
from ...reasons import FailedCheck, NoClosedForm
from ...storage import record
from ..problem import Problem
from .density import at_bound, change_of_variable, law_symbols
from .form import Solved, attempts
from .hazard import Branch
from .setting import Setting


def tell(problem: Problem) -> Iterator[Json]:
    """Ever fuller findings, so that running out of time loses only the rest.

    Beside those of `attempts` they have `names` (the model's for each symbol) and the record of `drafts`: the
    `opening` without a solution; and with a form, the `derivation` and its part for `one_fish`.
    """
    setting = Setting(problem)
    story = _Story(setting)
    drafts = {"opening": Derivation(problem.model, False, tuple(story.steps), {}, ())}
    names = {symbol.name: name for symbol, name in setting.inputs.items()}

    def told(found: Json) -> Json:
        whole = drafts | ({"derivation": story.derivation()} if "form" in found else {})
        return found | {"names": names, "drafts": record(whole)} | ({"scope": "own"} if story.failed_a_check else {})

    for found, solved in attempts(setting):
        if solved is None:
            yield told(found)
            continue
        story.add_path(solved)
        drafts["one_fish"] = story.derivation()
        yield told(found)
        for _ in story.add_distribution(solved):
            yield told(found)
        for subject, terms in story.terms.items():
            story.evidence[subject] = evidence(terms)
            yield told(found)


def _survival(hazard: Expr) -> Expr:
    """exp(−hazard), with each logarithm in it turned into a power."""
    powers, rest = sympy.S.One, sympy.S.Zero
    for term in sympy.Add.make_args(hazard):
        logs = [factor for factor in sympy.Mul.make_args(term) if isinstance(factor, sympy.log)]
        if len(logs) == 1:
            powers *= sympy.Pow(logs[0].args[0], -term / logs[0], evaluate=False)
        else:
            rest += term
    return powers * sympy.exp(-rest)


class _Story:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.f, self.ell, self.phi = (Function(setting.fresh(name)) for name in ("f", "l", "phi"))
        self.steps = [self._equation(), *self._daily()]
        self.expressions: dict[str, Expr] = {}
        self.terms: dict[str, list[Expr]] = {}
        self.evidence: dict[str, str] = {}
        self.failed_a_check = False

    def derivation(self) -> Derivation:
        residuals = tuple(Residual(subject, self.evidence.get(subject, NUMERICAL)) for subject in self.terms)
        expressions = {name: plain_symbols(expression) for name, expression in self.expressions.items()}
        return Derivation(self.setting.model, True, tuple(self.steps), expressions, residuals)

    def _equation(self) -> Step:
        setting, s, t = self.setting, self.setting.s, self.setting.t
        f = self.f(s, t)
        change = -setting.mortality * f
        if setting.model.noisy:
            change += Derivative(setting.noise**2 * f, (s, 2)) / 2
        flow = sympy.Add(Derivative(f, t), Derivative(setting.growth * f, s), evaluate=False)
        note = (
            f"{f} is the share of the cohort, per unit of size s, that is alive on day t. It obeys the Sinko-Streifer "
            "(McKendrick-von Foerster) equation for each set of values of the parameters. "
            f"Fish hatch at size {setting.first_size} on day {setting.hatch}."
        )
        return Step("The equation", note, (Equation(flow, change),))

    def _daily(self) -> list[Step]:
        setting, s, t = self.setting, self.setting.s, self.setting.t
        if not setting.model.daily or setting.model.noisy:
            return []
        size, day = Function("s"), Symbol(setting.fresh("n"), integer=True)
        exposed = size(day + 1 if setting.model.order == "grow-first" else day)
        risk = setting.mortality.subs(t, day).subs(s, exposed)
        equations = (
            Equation(size(day + 1), size(day) + setting.growth.subs(t, day).subs(s, size(day))),
            Equation(self.ell(day + 1), sympy.Mul(self.ell(day), 1 - risk, evaluate=False)),
        )
        note = (
            "This model is on the daily clock, where mortality is a probability. There size and survival follow "
            "these rules, which solve applies exactly. All other steps here read mortality as a rate, as on the "
            "continuous clock, and give somewhat different numbers."
        )
        return [Step("The daily clock", note, equations)]

    def _shown(self, solved: Solved) -> list[tuple[Branch, Expr | None]]:
        """The branches that this model's fish can take, each with the condition under which it holds."""
        setting, hazards = self.setting, solved.hazards
        varying = [setting.named[name] for name in setting.model.traits]
        if any(size.has(*varying) for size in (setting.first_size, *hazards.cuts.values())):
            branches = hazards.branches
            tests = [hazards.within(b.first, setting.first_size) & hazards.within(b.last, setting.s) for b in branches]
        else:
            first = hazards.piece_of(setting.value(setting.first_size))
            branches = [branch for branch in hazards.branches if branch.first == first]
            tests = [hazards.within(branch.last, setting.s) for branch in branches]
        return [(branch, test if hazards.cuts else None) for branch, test in zip(branches, tests, strict=True)]

    def add_path(self, solved: Solved) -> None:
        setting, path, s, t = self.setting, solved.path, self.setting.s, self.setting.t
        used = (path.size.free_symbols | solved.hazard().free_symbols) - {s, t}
        signs = [
            f"{symbol} {'>' if symbol.is_positive else '<'} 0"
            for symbol in setting.inputs
            if (symbol.is_positive or symbol.is_negative) and symbol in used
        ]
        note = "A fish's size solves ds/dt = growth."
        equations = [Equation(Function("s")(t), path.size)]
        self.expressions |= {"size": path.size}
        if path.time is not None:
            note += " The inverse is the day on which it reaches size s, if it ever does."
            equations.append(Equation(Function("t")(s), path.time))
            self.expressions["time_to_size"] = path.time
        self.steps.append(Step("The growth path", note, tuple(equations)))
        self.terms["The path in ds/dt = growth"] = [path.size.diff(t), -setting.growth.subs(s, path.size)]

        shown = self._shown(solved)
        cuts = [Equation(symbol, cut) for symbol, cut in solved.hazards.cuts.items()]
        lines = [Equation(self.ell(s, t), _survival(branch.hazard), test) for branch, test in shown]
        switches = "Mortality switches at the sizes listed first, in the order that this model's values give. "
        note = (
            f"Survival solves d{self.ell}/dt = -mortality * {self.ell}. Put in s(t) for survival to day t"
            f"{'' if path.time is None else ', or t(s) for survival to size s'}. {switches if cuts else ''}"
            f"This holds from hatching for as long as size is finite{', with ' if signs else ''}{', '.join(signs)}. "
            "Where a formula is 0/0, take its limit."
        )
        self.steps.append(Step("Survival along the path", note, (*cuts, *lines)))
        self.expressions["survival"] = self._joined(solved, [(line.right, line.where) for line in lines], path.size)
        for number, (branch, _) in enumerate(shown, 1):
            self.terms[f"Survival{_label(number, shown)} in its equation"] = solved.hazard_residual(branch)

    def _joined(self, solved: Solved, cases: list[tuple[Expr, Expr | None]], size: Expr) -> Expr:
        swaps = {self.setting.s: size, **solved.hazards.cuts}
        if cases[0][1] is None:
            return cases[0][0].xreplace(swaps)
        return sympy.Piecewise(*((value.xreplace(swaps), test.xreplace(swaps)) for value, test in cases))  # type: ignore[union-attr]

    def add_distribution(self, solved: Solved) -> Iterator[None]:
        """Adds the density and then the point masses, pausing after each."""
        setting, traits = self.setting, self.setting.model.traits
        active = [name for name in traits if any(part.has(setting.named[name]) for part in self.expressions.values())]
        if not active:
            return
        try:
            if len(active) > 1:
                raise NoClosedForm("fish differ in more than one way")
            change = change_of_variable(solved, active[0])
        except NoClosedForm as reason:
            self.failed_a_check = isinstance(reason, FailedCheck)
            note = (
                f"The cohort's survival is {self.ell} averaged over {', '.join(active)}. The size density is not "
                f"written out, because {reason}; solve gives both."
            )
            self.steps.append(Step("The whole cohort", note))
            yield
            return
        law, trait, s, t = traits[active[0]], change.trait, setting.s, setting.t
        numbers = law_symbols(setting, active[0])
        ends = [(numbers[side], test) for side, test in (("low", sympy.Gt), ("high", sympy.Lt)) if side in numbers]
        hatched = [_free(trait) < t] if active[0] == "hatch" else []
        inside = sympy.And(*hatched, *(test(_free(trait), end) for end, test in ends))
        shown = self._shown(solved)
        lines = [
            Equation(self.f(s, t), self.phi(trait) * abs(change.slope) * _survival(branch.hazard), test)
            for branch, test in shown
        ]
        note = (
            f"Size tells a fish's {trait}, whose density at hatching is {self.phi}. So the size density is "
            f"{self.phi} times survival times |d{trait}/ds|. "
            "Its integral, with any point masses, is the cohort's survival."
        )
        own = Equation(self.phi(trait), change.law, None if inside is sympy.true else inside)
        self.steps.append(Step("The size density", note, (Equation(trait, change.inverse), own, *lines)))
        cases = [(line.right.subs(self.phi(trait), change.law), line.where) for line in lines]
        density = self._joined(solved, cases, s).xreplace({trait: change.inverse})
        outside = sympy.Not(inside).xreplace({_free(trait): change.inverse})
        self.expressions["density"] = sympy.Piecewise((0, outside), (density, True), evaluate=inside is sympy.true)
        for number, (branch, _) in enumerate(shown, 1):
            subject = f"The density{_label(number, shown)} in the Sinko-Streifer equation"
            self.terms[subject] = change.residual(solved, branch)
        yield
        if law.clip:
            self._add_point_masses(solved, active[0], shown)
            yield

    def _add_point_masses(self, solved: Solved, name: str, shown: list[tuple[Branch, Expr | None]]) -> None:
        setting, law = self.setting, self.setting.model.traits[name]
        trait, s, t = setting.named[name], setting.s, setting.t
        numbers, equations, terms = law_symbols(setting, name), [], {}
        for side, bound in zip(("low", "high"), law.bounds, strict=True):
            if f"{side} share" not in numbers:
                continue
            first, mass = Symbol(setting.fresh(f"F_{side}")), Function(setting.fresh(f"P_{side}"))
            size = at_bound(solved, shown[0][0], trait, exact(bound), side)[0]
            equations += [
                Equation(first, numbers[f"{side} share"]),
                Equation(Function(setting.fresh(f"s_{side}"))(t), size),
            ]
            cases = [case for case in shown if size.has(t) or case[0].first == case[0].last]
            for number, (branch, test) in enumerate(cases, 1):
                hazard = at_bound(solved, branch, trait, exact(bound), side)[1]
                where = test.xreplace({s: size}) if test is not None and len(cases) > 1 else None
                equations.append(Equation(mass(t), first * _survival(hazard), where))
                residual = [hazard.diff(t), -branch.mortality.subs(s, size).subs(trait, exact(bound))]
                if not vanishes(residual, setting.near):
                    self.failed_a_check = True
                    return
                terms[f"The point mass at {trait} = {bound:g}{_label(number, cases)} in its equation"] = residual
        if equations:
            note = (
                f"Clipping puts a share F of the hatchlings at a bound of {trait}. "
                "They all have one size, and a share P of the cohort is alive at it."
            )
            self.steps.append(Step("Point masses", note, tuple(equations)))
            self.terms |= terms


def _free(symbol: Symbol) -> Symbol:
    """The same name with no sign assumed, so that a condition such as v > 0 is not dropped as true."""
    return Symbol(symbol.name, real=True)


def _label(number: int, cases: list[tuple[Branch, Expr | None]]) -> str:
    return f", branch {number}," if len(cases) > 1 else ""
