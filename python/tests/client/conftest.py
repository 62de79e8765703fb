import os

import numpy as np
import pandas as pd
import pytest

import gridfold


@pytest.fixture(scope="session")
def client():
    if "GRIDFOLD_URL" not in os.environ:
        pytest.skip("needs the stack of `npm test -- test/python.test.ts`")
    return gridfold.Client()


@pytest.fixture(scope="session")
def houses():
    """Simulated, with a price that is exactly linear in the other columns."""
    random = np.random.default_rng(1)
    frame = pd.DataFrame(
        {"area": random.uniform(30, 90, 60), "city": random.choice(["a", "b"], 60)},
        index=pd.Index([f"house {at // 2}" for at in range(60)], name="house"),
    )
    return frame.assign(price=2 * frame.area + 10 * (frame.city == "b"))


@pytest.fixture(scope="session")
def linear(client, houses):
    """A config that needs no upload."""
    dataset = client.upload(houses, name="houses", progress=False)
    models = [{"type": "linear"}]
    return {"name": "houses", "dataset": dataset, "target": "price", "models": models}
