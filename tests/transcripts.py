"""A match among copies whose actions a test dictates, with a record of the modes."""

from helpers import show

import awesome_marl as am


class Match:
    """`modes` has the first seat's mode, by the round after which it began. `phases` is the same,
    with all of free play as one."""

    def __init__(self, game, learner=am.CooperativeAwesome, **options):
        game = am.load_game(game)
        self.copies = [learner(game, seat, 0, **options) for seat in range(game.n_players)]
        self.agent, self.joints, self.modes, self.phases = self.copies[0], [], {}, {}
        self._note()

    def meant(self):
        return tuple(copy.strategy.argmax() for copy in self.copies)

    def until(self, last, *script):
        """Repeat these joint actions. Without any, each copy plays its likeliest action."""
        for step in range(last - len(self.joints)):
            self.joints.append(joint := script[step % len(script)] if script else self.meant())
            self._show(joint)
            self._note()

    def against(self, last, *theirs):
        """The second seat repeats these actions."""
        for step in range(last - len(self.joints)):
            self.until(len(self.joints) + 1, (self.meant()[0], theirs[step % len(theirs)]))

    def miss(self, times=1, seat=1):
        for _ in range(times):
            joint = list(self.meant())
            joint[seat] = 1 - joint[seat]
            self.until(len(self.joints) + 1, tuple(joint))

    def phases_after(self, start):
        return {now: phase for now, phase in self.phases.items() if now > start}

    def reasons_after(self, start):
        return {event.round: event.reason for event in self.agent.events if event.round > start}

    def _show(self, joint):
        for copy in self.copies:
            show(copy, joint)

    def _note(self):
        mode = self.agent.mode
        last = self.agent.events[-1]
        assert last.mode == mode
        phase = "free" if self.agent.phase == "adapting" else mode
        for changes, name in (self.modes, mode), (self.phases, phase):
            if name != next(reversed(changes.values()), None):
                changes[len(self.joints)] = name
