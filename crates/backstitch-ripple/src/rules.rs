//! The five rules. S is `signal`, L is `frame`, and J is `jump()`.

use crate::Ripple;

impl Ripple {
    /// Rule 1: jumps back J rounds if a jump is owed and the echo of the last is over. It tells
    /// whether it has. The protocol must then be rolled back to the new position.
    #[inline]
    pub fn begin_round(&mut self) -> bool {
        self.age = self.age.saturating_add(1);
        let jumps = self.owed > 0 && self.age > 2 * self.rules.signal;
        if jumps {
            self.position -= self.rules.jump() as i64;
            (self.age, self.owed) = (0, self.owed - 1);
        }
        jumps
    }

    /// Rule 2: calls `send(port, bit)` for every link, except in the S rounds of a jump's signal.
    #[inline]
    pub fn send(&self, mut send: impl FnMut(usize, bool)) {
        let round = self.protocol_round();
        for (port, tape) in self.tapes.iter().enumerate().filter(|_| self.age >= self.rules.signal)
        {
            send(port, round.is_some_and(|round| tape.sent(round)));
        }
    }

    /// Rule 3: stores the bit that `arrived` on each port. Silence is a reason to jump, unless it may
    /// be the echo of the party's own signal.
    #[inline]
    pub fn end_round(&mut self, mut arrived: impl FnMut(usize) -> Option<bool>) {
        let round = self.protocol_round().filter(|_| self.age >= self.rules.signal);
        for (port, tape) in self.tapes.iter_mut().enumerate() {
            match (arrived(port), round) {
                (Some(bit), Some(round)) => tape.write_heard(round, bit.into(), 1),
                (None, _) if self.age >= 2 * self.rules.signal => self.owed = self.owed.max(1),
                _ => {}
            }
        }
        self.position += 1;
    }

    /// Rule 4: each end works out its link's check bit. A lower end calls `send(port)` if that is 1,
    /// and is otherwise silent.
    #[inline]
    pub fn send_checks(&mut self, mut send: impl FnMut(usize)) {
        self.checks += 1;
        for (port, tape) in self.tapes.iter_mut().enumerate().filter(|(_, it)| it.is_lower_end) {
            if tape.check_bit(self.checks, self.position, self.rules.frame) {
                send(port);
            }
        }
    }

    /// Rule 5: a higher end jumps unless a bit has `arrived` just where its own check bit is 1. The
    /// more often that has happened of late, the further. A party that is jumping anyway ignores it.
    #[inline]
    pub fn hear_checks(&mut self, mut arrived: impl FnMut(usize) -> bool) {
        if self.owed > 0 || self.age < self.rules.signal {
            return;
        }
        for (port, tape) in self.tapes.iter_mut().enumerate().filter(|(_, it)| !it.is_lower_end) {
            if arrived(port) == tape.check_bit(self.checks, self.position, self.rules.frame) {
                tape.heat = tape.heat.saturating_sub(1);
            } else {
                self.owed = self.owed.max(tape.heat.saturating_add(1));
                tape.heat = tape.heat.saturating_add(3);
            }
        }
    }
}
