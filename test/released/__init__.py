"""What release 9ad0f0b offered, and files that it wrote. Never write them again with later code.

    vector-observer simulate tumble --duration 10 --rate 20 --mag-rate 10 -o tumble.csv
    vector-observer replay tumble.csv --preset paper -o paper.csv      # and plain.csv
    vector-observer simulate flight --duration 0.5 --rate 20 --mag-rate 10 -o short.csv  # and short
    vector-observer replay short -o replayed.mcap
    vector-observer calibrate calibration_run.csv -o calibration.yaml
    vector-observer tune tuning_run.csv --preset plain --params calibration.yaml --runs 40 \\
        -o tuned.yaml

`config` is that release's folder. `interface.yaml` has what its parsers, its Python names, its
launch files and its three running nodes gave.
"""
