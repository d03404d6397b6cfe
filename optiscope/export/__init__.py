"""A scene as a figure, a film, a table or a program."""
