"""Lists each public interface as facts, one to a line. A release's facts must all hold for good.

A fact says only what a user's program can depend on, so an interface that grows gains facts and loses none. What
closes a list, such as the required parameters of a function, is a single fact, which any addition changes.
"""
