"""The two ways in which the engine refuses a request."""


class InputError(ValueError):
    """Text or data that can't be read. The message says what and where.

    For a formula, `text` is the line at fault, `position` the index of the place in it, and `field`
    is "objective" or "constraints".
    """

    def __init__(self, message: str, text: str = "", position: int | None = None, field: str = "") -> None:
        super().__init__(message)
        self.reason = message
        self.text = text
        self.position = position
        self.field = field

    def pointer(self, width: int = 60) -> str:
        """The text around the fault, with a caret under the place; empty when there is no place."""
        if self.position is None:
            return ""
        first = max(0, self.position - width * 2 // 3)
        lead = "…" if first else ""
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[first : first + width])
        return f"{lead}{excerpt}\n{' ' * (len(lead) + self.position - first)}^"

    def __str__(self) -> str:
        if self.position is None:
            return self.reason
        return f"{self.reason} (at character {self.position + 1})\n{self.pointer()}"


class NotApplicable(ValueError):
    """This method can't take this problem. The message says why, and which methods can."""
