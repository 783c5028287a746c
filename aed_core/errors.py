"""The one kind of error that is shown to users as it stands."""


class InputError(ValueError):
    """Something the user can mend. The message names the cause and the remedy, in plain words."""
