"""From a study to a plan, and back: did it work?"""
