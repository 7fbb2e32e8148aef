"""All that our own verdicts rest on, and nothing else. It imports neither the engine nor a rule.

Read it in this order:

    kernel      the seven moves, each with the condition that makes it sound
    faults      each way in which it says no
    witness     finds the clauses that a witness changes
    table       its memory, and `record` a clause's layout there
    checker     feeds it a journal, and says where a fault lies
    incremental the conclusions about an input that grows, and `premises` the check of its models
    encoding    confirms that the clauses encode the formula that the user gave
"""
