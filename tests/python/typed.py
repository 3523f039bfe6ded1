"""A user's program, which mypy checks against the package's annotations."""

from typing import assert_type

import saltus

model = saltus.load("ball.yaml")
assert_type(model.run(until=10, set={"e": 0.7}), saltus.Result)
assert_type(model.run().events[0], saltus.Record)
assert_type(model.start().save(), str)
model.start().advance("soon")  # type: ignore[arg-type]
