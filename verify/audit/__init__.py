"""The audit of the paper by Fouard, Strand and Borgefors, and the survey of other libraries."""
