"""Why a figure is what it is, found by running its rules again."""
