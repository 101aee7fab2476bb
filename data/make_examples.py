"""Write each chapter's simulated example tables afresh."""

from fishbook.book.chapters import chapters
from fishbook.display.tables import write_csv
from fishbook.studies.examples import example_folder

for name, chapter in chapters().items():
    example_folder(name).mkdir(parents=True, exist_ok=True)
    for table, frame in chapter.module("simulate").example().items():
        write_csv(frame, example_folder(name) / f"{table}.csv")
