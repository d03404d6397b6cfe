"""What the storyboards of the five data pages share."""
