"""One change to the records of a trace. Most keep its form, so that a move has to be refused."""


def lists_in(value):
    if isinstance(value, list):
        yield value
        for each in value:
            yield from lists_in(each)


def change_number(rng, items):
    places = [k for k, each in enumerate(items) if isinstance(each, int)]
    if places:
        old = items[place := rng.choice(places)]
        others = [-old, -old, old + 1, old - 1, rng.randint(-9, 9), items[rng.choice(places)]]
        items[place] = not old if isinstance(old, bool) else rng.choice(others)


def change_list(rng, items):
    place, way = rng.randrange(len(items) or 1), rng.randrange(5)
    if way == 0 or not items:
        items.insert(place, rng.choice([-1, 1]) * rng.randint(1, 9))
    elif way == 1:
        del items[place]
    elif way == 2:
        items.insert(rng.randrange(len(items)), items.pop(place))
    elif way == 3:
        items.insert(place, rng.choice(items))
    else:
        change_number(rng, items)


def some_move(rng, records):
    """Its list and its place there. Each kind is as likely, however rare its moves are."""
    kinds = {}
    for moves in (record.get("moves", []) for record in records):
        for place, move in enumerate(moves):
            kinds.setdefault((move[0], len(move)), []).append((moves, place))
    return rng.choice(rng.choice(list(kinds.values())))


def in_a_move(rng, records):
    moves, place = some_move(rng, records)
    move, *inner = lists_in(moves[place])
    if len(move) > 4 and rng.random() < 0.15:
        move[2] = "learned" if move[2] == "kept" else "kept"
    elif inner and rng.random() < 0.8:
        change_list(rng, rng.choice(inner))
    else:
        change_number(rng, move)


def lost_move(rng, records):
    moves, place = some_move(rng, records)
    del moves[place]


def extra_move(rng, records):
    moves, place = some_move(rng, records)
    source, index = some_move(rng, records)
    id, literal = rng.randint(1, 2 * records[0]["clauses"]), rng.choice([-1, 1]) * rng.randint(1, 4)
    extras = [
        *(source[index], ["assume", id, literal], ["undo", rng.randint(-1, 2)]),
        *(["drop", id, []], ["drop", id, [rng.randint(1, id)]], ["drop", id, [], literal]),
        ["drop", id, [], [literal, rng.choice([literal, -literal, 1])]],
        ["introduce", 9999, "kept", [literal], [], [[abs(literal), literal > 0]]],
    ]
    moves.insert(place + rng.randrange(2), rng.choice(extras))


def dropped_reason(rng, records):
    """An added clause goes just before or after it serves as a reason."""
    places = [
        (moves, place)
        for moves in (record.get("moves", []) for record in records)
        for place, move in enumerate(moves)
        if move[0] == "assign"
    ]
    added = {move[1] for each in records for move in each.get("moves", []) if move[0] == "add"}
    if places := [(moves, place) for moves, place in places if moves[place][2] in added]:
        moves, place = rng.choice(places)
        moves.insert(place + rng.randrange(2), ["drop", moves[place][2], []])


def in_the_input(rng, records):
    change_list(rng, records[rng.randint(1, records[0]["clauses"])]["input"])


def in_the_end(rng, records):
    end = records[-1]
    if end["model"] and rng.random() < 0.7:
        change_list(rng, end["model"])
    elif end["result"] == "UNSAT":
        end.update(end="successful", result="SAT", model=[1, 2, -3])
    else:
        end.update(end="unsuccessful", result="UNSAT", model=None)


def lost_line(rng, records):
    del records[rng.choice([-1, -2, rng.randrange(1, len(records))])]


DAMAGES = [in_a_move] * 10 + [extra_move] * 4 + [lost_move, dropped_reason, in_the_end] * 2
DAMAGES += [in_the_input, lost_line]
