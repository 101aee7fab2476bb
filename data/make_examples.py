"""Write each chapter's simulated example tables afresh. Another design's are in a folder of their own."""

import numpy as np

from fishbook.book.chapters import chapters
from fishbook.display.tables import write_csv
from fishbook.mark_recapture.simulate import visits
from fishbook.recruitment.simulate import broods
from fishbook.spatial_growth.simulate import sample
from fishbook.studies.examples import example_folder

NIGHTS = [f"2023-06-{day}" for day in range(12, 17)]

examples = {name: chapter.module("simulate").example() for name, chapter in chapters().items() if chapter.studies}
# A pond of about 400 fish, of which next to none die in five nights.
examples["mark-recapture"]["closed/captures"] = visits(400, NIGHTS, 0.99, 0.15, np.random.default_rng(1))[0]
# A Beverton-Holt curve that levels off at 5,000 recruits, half of which come from a stock of 1,000.
examples["recruitment"]["curve/stock_recruit"] = (
    broods(np.random.default_rng(1), "stock-recruitment", 5, 1000).round().astype(int)
)
# Young fish of a long-lived kind, whose growth has hardly begun to slow.
young = sample(400, np.random.default_rng(1))
examples["spatial-growth"]["young/fish"] = young[young["age"].between(1, 2)]

for name, tables in examples.items():
    for table, frame in tables.items():
        file = example_folder(name) / f"{table}.csv"
        file.parent.mkdir(parents=True, exist_ok=True)
        write_csv(frame, file)
