import random

from retrieval_go_arena import Arena, Position


def choose(position: Position) -> str:
    """Any legal move that does not fill one of its own eyes."""
    moves = [
        move
        for move in position.legal_moves
        if move != "pass" and any(position.stone_at(point) != position.own for point in position.neighbours(move))
    ]
    return random.choice(moves) if moves else "pass"


with Arena() as arena:
    arena.play(choose)
