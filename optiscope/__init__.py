"""Optiscope's presentation: scenes, storyboards, the player, controls and export."""
