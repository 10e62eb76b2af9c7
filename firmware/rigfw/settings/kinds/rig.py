from rigfw.settings.table import Kind, Number, Setting

KIND = Kind(
    "The rig as a whole.",
    (
        Setting("name", "rig", "What the rig is called in logs and reports"),
        Number("sample_min", 15, 1, 1440, "min", "Time between samples in the journal", 0, 0),
        Number("manual_limit_min", 60, 1, 720, "min", "The longest manual run"),
        Number("manual_timeout_h", 12, 0, 240, "h", "Unused so long, manual ends; 0 for never"),
        Number("min_removal_pct", 25, 0, 90, "%", "Less by the probes is a fault; 0 for never"),
    ),
    base=20,
)
