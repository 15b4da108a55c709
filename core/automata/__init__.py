"""The interface that every algorithm is written against: a finite automaton and its view."""
