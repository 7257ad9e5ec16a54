"""A made-up calibration, on which a manager tries out how certificates look."""

from datetime import date, timedelta

from labcal.metrology.worksheet.data import WorksheetData

# The nominal, the reference's reading and the instrument's.
READINGS = ((0, 0.012, "0.05"), (50, 50.021, "50.09"), (100, 99.987, "100.10"))


def worksheet(day: date) -> WorksheetData:
    ends, half_a_year = (-40, 200), timedelta(days=180)
    calibration = {
        "date": str(day - half_a_year),
        "due": str(day + half_a_year),
        "points": [{"at": at, "correction": 0, "expanded": 0.02, "k": 2} for at in ends],
        "interpolation_half_width": 0,
    }
    return {
        "format": 1,
        "procedure": "thermometer-comparison",
        "date": str(day),
        "instrument": {
            "sensor": "pt100",
            "resolution": "0.01",
            "immersion": "150",
            "tolerance": {"offset": "0.2"},
        },
        "environment": {"temperature": "23", "humidity": "50"},
        "standards": {
            "reference": {"unit": "°C", "drift_specification": 0.01, "calibrations": [calibration]}
        },
        "source": {
            "kind": "liquid-bath",
            "survey": [{"at": at, "uniformity": 0.01, "stability": 0.005} for at in ends],
        },
        "points": [
            {
                "nominal": nominal,
                "reference": [f"{true + step:.3f}" for step in (-0.001, 0, 0.001)],
                "instrument": [shown] * 3,
            }
            for nominal, true, shown in READINGS
        ],
    }
