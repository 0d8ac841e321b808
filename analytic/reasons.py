"""Why there is no closed form."""


class NoClosedForm(Exception):
    """The reason, in words that follow "there is no closed form: "."""


class FailedCheck(NoClosedForm):
    """A form in symbols did not hold at the model's values, where one in its numbers still may."""


class NotInverted(FailedCheck):
    """An equation in symbols has no solution to check, whatever the values. One in numbers still may."""
