"""The ways in which readouts and loggers lay a file out. All the figures are made up."""

import json
import math
import os
from datetime import date
from pathlib import Path

import pytest

from instruments.importing.logs.reader import read_log

ROOT = Path(__file__).parents[3]
LOGGERS = Path(os.environ.get("LABCAL_OUTSIDE", ROOT.parent / "shared" / "outside")) / "loggers"


def columns_of(log):
    return [
        (column.name, column.unit, [None if math.isnan(value) else value for value in column.values])
        for column in log.columns
    ]


LAYOUTS = {
    "settings table, unit row, milliseconds and alarm flags": (
        'Vendor,"EXAMPLE"\nModel,"GX8"\nSampling interval,1s\nTotal data points,3\n'
        "Start time,2026/03/02,10:00:00\nEnd time,2026/03/02,10:00:02\nAMP settings\n"
        "CH,Signal name,Input,Range,Filter,Span,,\n"
        'CH1,"Ref",TEMP,TC_K,Off,500.000,0.000,degC\nCH2,"Probe",TEMP,TC_K,Off,500.000,0.000,degC\n'
        'CH3,"Emf",DC,50mV,Off,25.000,-25.000,mV\nCH4,"Off",DC,50mV,Off,25.000,-25.000,mV\nData\n'
        "Number,Date&Time,ms,CH1,CH2,CH3,Alarm1-10,AlarmOut\nNO.,Time,ms,degC,degC,mV,A1234567890,A1234\n"
        "1,2026/03/02 10:00:00,0,+ 20.1,BURNOUT,+ 1.250,LLLLLLLLLL,LLLL\n"
        "2,2026/03/02 10:00:01,0,+ 20.2,+ 20.4,+++++++,LLLLLLLLLL,LLLL\n"
        "3,2026/03/02 10:00:02,0,-  0.3,+ 20.5,- 1.260,LLLLLLLLLL,LLLL\n",
        [
            ("CH1", "°C", [20.1, 20.2, -0.3]),
            ("CH2", "°C", [None, 20.4, 20.5]),
            ("CH3", "mV", [1.25, None, -1.26]),
        ],
    ),
    "labelled settings above elapsed seconds": (
        '"File name","WAVE0001.CSV","V 1.20"\n"Title comment",""\n"Trigger Time","\'26-03-02 10:00:00"\n'
        '"Ch","CH-1","CH-2","Event",\n"Mode","Tc","Tc",\n"Range","100 ~c","100 ~c",\n"Comment","","",\n'
        '"Scaling","Off","Off",\n"Ratio","1.00000E+00","1.00000E+00",\n'
        '"Offset","0.00000E+00","0.00000E+00",\n'
        '"Time","CH-1[°C]","CH-2[°C]","Event",\n'
        "0.000000000E+00, 2.01000E+01, 2.02000E+01,0,\n1.000000000E+00, 2.01100E+01, 2.02100E+01,0,\n",
        [("CH-1[°C]", "°C", [20.1, 20.11]), ("CH-2[°C]", "°C", [20.2, 20.21])],
    ),
    "channels and units in labelled rows above the time's heading": (
        '"Model","RX10"\n"Sampling Interval",1.000,"sec"\n"Start Time","2026/03/02","10:00:00",0.000\n\n'
        '"","","Ch","CH0001","CH0002"\n"","","Tag","Bath","Probe"\n"","","Unit","^C","^C"\n'
        '"Date","Time","sec","",""\n'
        '"2026/03/02","10:00:00",0.000,20.1,20.3\n"2026/03/02","10:00:01",0.000,20.2,+OVER\n'
        '"2026/03/02","10:00:02",0.000,20.2,20.4\n',
        [("Bath", "°C", [20.1, 20.2, 20.2]), ("Probe", "°C", [20.3, None, 20.4])],
    ),
    "a time beside every channel": (
        "Scan,101 (Time stamp),101 (C),102 (Time stamp),102 (OHM)\n"
        "1,03/25/2026 10:00:00:012,20.1,03/25/2026 10:00:00:112,+1.07793500E+02\n"
        "2,03/25/2026 10:00:01:012,-9.90000000E+37,03/25/2026 10:00:01:112,+1.07793600E+02\n",
        [("101 (C)", "°C", [20.1, None]), ("102 (OHM)", "Ω", [107.7935, 107.7936])],
    ),
    "the time before the sweep's number": (
        "Address,USB0::1::INSTR\nModel,DQ970\nStart Time,2026-03-02 10:00:00.000\n\n"
        "Scan Sweep Time (Sec),Scan Number,101 (°C)- Ref,102 (°C)\n"
        "2026-03-02 10:00:00.000,1,20.1,20.3\n2026-03-02 10:00:01.000,2,20.2,20.4\n",
        [("101 (°C)- Ref", "°C", [20.1, 20.2]), ("102 (°C)", "°C", [20.3, 20.4])],
    ),
    "a meter's buffer": (
        "Style,Standard\nAppend Mode,1\nFill Mode,1\nCapacity,100000\nCount,4\nBase Time Seconds,1772445600\n"
        "Base Time Fractional,.25\nBase Time,03/02/2026 10:00:00.25\n"
        "Reading,Unit,Range Digits,Disp Digits,Math,Start Group,Limit1 High,Limit1 Low,Terminal,"
        "Questionable,Origin,Date,Time,Fractional Seconds,Channel,CH Label\n"
        "20.11,Celsius,1,6,F,T,F,F,Rear,F,Main,03/02/2026,10:00:00,.25,101,\n"
        "20.31,Celsius,1,6,F,F,F,F,Rear,F,Main,03/02/2026,10:00:00,.75,102,\n"
        "20.12,Celsius,1,6,F,F,F,F,Rear,F,Main,03/02/2026,10:00:01,.25,101,\n"
        "20.32,Celsius,1,6,F,F,F,F,Rear,F,Main,03/02/2026,10:00:01,.75,102,\n",
        [("101", "°C", [20.11, 20.12]), ("102", "°C", [20.31, 20.32])],
    ),
    "a readout's printed lines, a channel each": (
        "1  20.0012 C 10:00:00 2026-03-02\n2  20.1034 C 10:00:01 2026-03-02\n"
        "1  20.0013 C 10:00:02 2026-03-02\n2  20.1035 C 10:00:03 2026-03-02\n",
        [("1", "°C", [20.0012, 20.0013]), ("2", "°C", [20.1034, 20.1035])],
    ),
    "a bridge with a unit for each channel": (
        "Date,Time,Channel,Value,Units\n25/03/2026,10:00:00,Ch1,25.501234,Ohms\n"
        "25/03/2026,10:00:02,Ch2,0.0123,°C\n"
        "25/03/2026,10:00:04,Ch1,25.501236,Ohms\n25/03/2026,10:00:06,Ch2,0.0124,°C\n",
        [("Ch1", "Ω", [25.501234, 25.501236]), ("Ch2", "°C", [0.0123, 0.0124])],
    ),
    "statistics above and below, decimal commas": (
        "Gerätename: Beispiel 176;;;\nStartzeit: 25.03.2026 10:00:00;;Minimum;Maximum;Mittelwert\n"
        "Endzeit: 25.03.2026 10:01:00;Kanal 1 [°C];20,10;20,20;20,150\n"
        "Messwerte: 2;Kanal 2 [%rF];40,0;41,0;40,5\n\n"
        "id;Datum/Uhrzeit;Kanal 1[°C];Kanal 2[%rF]\n1;25.03.2026 10:00:00;20,10;40,0\n"
        "2;25.03.2026 10:01:00;20,20;41,0\n;Mittelwert;20,15;40,5\n",
        [("Kanal 1[°C]", "°C", [20.1, 20.2]), ("Kanal 2[%rF]", "%", [40, 41])],
    ),
    "a report's summary above the table": (
        "Data Report\nSerial Number:\tEX1234\nMaximum(Temperature):\t20.3°C\nMinimum(Temperature):\t20.1°C\n"
        "First Reading:\t2026-03-02 10:00:00\nLogging Interval:\t00:01:00\n\n"
        "No.\tTime\tTemperature°C\tHumidity%RH\n"
        "1\t2026-03-02 10:00:00\t20.1\t40.5\n2\t2026-03-02 10:01:00\t20.3\tNC\n",
        [("Temperature°C", "°C", [20.1, 20.3]), ("Humidity%RH", "%", [40.5, None])],
    ),
    "alarm levels and a serial number": (
        "Fridge,Time,Celsius(°C),High Alarm,Low Alarm,Humidity(%rh),Serial Number\n"
        "1,25/03/2026 10:00:00,5.0,8.0,2.0,40.5,010012345\n2,25/03/2026 10:01:00,5.5,8.0,2.0,41.0\n",
        [("Celsius(°C)", "°C", [5, 5.5]), ("Humidity(%rh)", "%", [40.5, 41])],
    ),
    "the unit before the value": (
        "1-Wire Part Number: EX1922\nMission Start: Mon Mar 02 10:00:00 CET 2026\n"
        "Sample Rate: 60 second(s)\n\n"
        "Date/Time,Unit,Value\n25/03/26 10:00:01,C,20.125\n25/03/26 10:01:01,C,20.188\n",
        [("Value", "°C", [20.125, 20.188])],
    ),
    "a unit after every value": (
        "Place\tDate\tTime\tValue\tUnit\tValue\tUnit\n"
        "1\t2026/03/02\t10:00:00\t00020.1\tDEGREE C\t00068.4\tDEGREE F\n"
        "2\t2026/03/02\t10:00:02\t00020.2\tDEGREE C\t00068.5\tDEGREE F\n",
        [("Value", "°C", [20.1, 20.2]), ("Value", "°F", [68.4, 68.5])],
    ),
    "units stuck to a meter's answers": (
        "+2.01000000E+01C,+0.000SECS,+00000RDNG#\n+2.02000000E+01C,+1.002SECS,+00001RDNG#\n",
        [("Column 1", "°C", [20.1, 20.2])],
    ),
    "no header, one column": ("20.15\n20.16\nOL\n20.17\n", [("Column 1", None, [20.15, 20.16, None, 20.17])]),
    "a quoted NAN and a processing row": (
        '"TOA5","Site","EX300","1","Std.1","CPU:a.prg","1","T"\n"TIMESTAMP","RECORD","BattV","T(1)","T(2)"\n'
        '"TS","RN","Volts","Deg C","Deg C"\n"","","Min","Smp","Smp"\n'
        '"2026-03-02 23:59:00",7,12.5,"NAN",20.3\n"2026-03-02 24:00:00",8,12.5,20.1,-7999\n',
        [("BattV", "V", [12.5, 12.5]), ("T(1)", "°C", [None, 20.1]), ("T(2)", "°C", [20.3, None])],
    ),
    "an empty first column and units among the settings": (
        "Measurement\t\nDecimal_Separator\t,\nDate\t2026/03/02\n***End_of_Header***\t\n\t\nChannels\t2\t\t\n"
        "Samples\t3\t3\t\nY_Unit_Label\tDeg C\tVolts\t\nX_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\n"
        "Delta_X\t1,000000\t1,000000\t\n***End_of_Header***\t\t\t\nX_Value\tBath\tEmf\tComment\n"
        "\t20,100000\t0,001000\n\t20,200000\t0,002000\n\t20,300000\t0,003000\n",
        [("Bath", "°C", [20.1, 20.2, 20.3]), ("Emf", "V", [0.001, 0.002, 0.003])],
    ),
    "a header repeated, an event and a summary": (
        "Time,Ref (°C),DUT (°C)\n10:00:00,20.1,20.3\n10:00:05,Door opened\nTime,Ref (°C),DUT (°C)\n"
        "10:00:10,20.2,20.4\n\nAverage,20.15,20.35\nStd Dev,0.07,0.07\n",
        [("Ref (°C)", "°C", [20.1, 20.2]), ("DUT (°C)", "°C", [20.3, 20.4])],
    ),
    "comment lines and spaces": (
        "# bath 2\n# t/s  T1/K  T2/K\n0.0  293.151  293.201\n0.5  293.152  293.202\n1.0  293.153  293.203\n",
        [("T1/K", "K", [293.151, 293.152, 293.153]), ("T2/K", "K", [293.201, 293.202, 293.203])],
    ),
    "seconds since 1970": (
        "timestamp,temp_c\n1772445600,20.1\n1772445660,20.2\n",
        [("temp_c", "°C", [20.1, 20.2])],
    ),
    "an interval's start, length and extremes": (
        "Reading,Sample,,Start Time,Duration,Max Time,Max,,Average,,Description\n"
        "1,20.1,°C,25/03/2026 10:00:00.1,0:00:10.0,25/03/2026 10:00:02.1,20.2,°C,20.15,°C,Interval\n"
        "2,20.2,°C,25/03/2026 10:00:10.1,0:00:10.0,25/03/2026 10:00:12.1,20.3,°C,20.25,°C,Interval\n",
        [("Sample", "°C", [20.1, 20.2]), ("Max", "°C", [20.2, 20.3]), ("Average", "°C", [20.15, 20.25])],
    ),
    "a serial number below the names": (
        "Date/Time,Date/Time,No.1,No.2\nDate/Time,Date/Time,Bath,Room\n,,°C,°C\n"
        '"2026-03-02 10:00:00",46083.4166666667,20.1,23.0\n'
        '"2026-03-02 10:01:00",46083.4173611111,20.2,23.1\n',
        [("Bath", "°C", [20.1, 20.2]), ("Room", "°C", [23, 23.1])],
    ),
    "Thai names, digits and years": (
        "ลำดับ,วันที่,เวลา,อุณหภูมิ (°C)\n๑,25/03/2569,10:00,๒๐.๑\n๒,25/03/2569,10:01,๒๐.๒\n",
        [("อุณหภูมิ (°C)", "°C", [20.1, 20.2])],
    ),
    "a technician's own sheet": (
        "Calibration of 2 March\n\nSet point (°C),Reference (°C),Instrument (°C),Remark\n"
        "0,0.012,0.1,ice\n0,0.013,0.1,\n50,50.021,50.2,\n100,100.034,100.3,\n",
        [
            ("Set point (°C)", "°C", [0, 0, 50, 100]),
            ("Reference (°C)", "°C", [0.012, 0.013, 50.021, 100.034]),
            ("Instrument (°C)", "°C", [0.1, 0.1, 50.2, 100.3]),
        ],
    ),
    "a channel that is open throughout": (
        "Time,A (°C),B (°C)\n2026-03-02T10:00:00+07:00,20.1,9.9E+37\n"
        "2026-03-02T10:00:01+07:00,20.2,9.9E+37\n",
        [("A (°C)", "°C", [20.1, 20.2]), ("B (°C)", "°C", [None, None])],
    ),
    "times with points, and a weekday": (
        "Date;Time;T1 °C\nMon Mar 02 2026;10.00.00;20,1\nMon Mar 02 2026;10.00.30;20,2\n",
        [("T1 °C", "°C", [20.1, 20.2])],
    ),
    "the time in the middle of the date": (
        "When,T1 °C\nMon Mar 02 10:00:00 CET 2026,20.1\nMon Mar 02 10:00:30 CET 2026,20.2\n",
        [("T1 °C", "°C", [20.1, 20.2])],
    ),
    "one name over the date and the time": (
        "Timestamp Ref DUT\n2026-03-02 10:00:00 20.1 20.3\n2026-03-02 10:00:05 20.2 20.4\n",
        [("Ref", None, [20.1, 20.2]), ("DUT", None, [20.3, 20.4])],
    ),
    "names with spaces among spaces": (
        "Time Ref probe DUT\n10:00:00 20.1 20.3\n10:00:05 20.2 20.4\n",
        [("Column 2", None, [20.1, 20.2]), ("Column 3", None, [20.3, 20.4])],
    ),
    "the least of each minute": (
        "Time (min),Temp °C (Min)\n0,20.1\n1,20.2\n",
        [("Temp °C (Min)", "°C", [20.1, 20.2])],
    ),
    "commas that no temperature has as thousands": (
        "Time\tT (°C)\tRH (%)\n10:00\t7,870\t100,000\n10:01\t7,970\t100,000\n",
        [("T (°C)", "°C", [7.87, 7.97]), ("RH (%)", "%", [100, 100])],
    ),
    "a count under the logger's name, in any place": (
        "T (°C),Fridge\n5.0,1.0\n5.5,2.0\n5.0,3.0\n5.5,4.0\n",
        [("T (°C)", "°C", [5, 5.5, 5, 5.5])],
    ),
    "microseconds, and a channel that is burnt out": (
        "NO.,Time,us,CH1,CH2\n,,,V,degC\n1,2026/03/02 10:00:00,0,+1.23,BURNOUT\n"
        "2,2026/03/02 10:00:00,100000,+1.24,BURNOUT\n",
        [("CH1", "V", [1.23, 1.24]), ("CH2", "°C", [None, None])],
    ),
    "each line in one cell": (
        '"Time,T (°C)"\n"10:00:00,20.1"\n"10:00:05,20.2"\n',
        [("T (°C)", "°C", [20.1, 20.2])],
    ),
    "unnamed seconds since 1970": ("1772445600,20.1\n1772445610,20.2\n", [("Column 2", None, [20.1, 20.2])]),
    "a temperature with time in its name": (
        "Time,Real time temp,Status\n10:00,20.1,1\n10:01,20.2,1\n",
        [("Real time temp", None, [20.1, 20.2])],
    ),
    "a battery read now and then, among marks": (
        '<LOGGER: 7>\nNO,TIME,#1:oC,"Batt, V"\n1,25.03.2026 10:00:00,20.1,3.6\n<TIME: 25.03.2026 11:00:00>\n'
        "2,25.03.2026 11:00:00,20.2\n3,25.03.2026 12:00:00,20.3\n#BeginMark,3\n",
        [("#1:oC", "°C", [20.1, 20.2, 20.3]), ("Batt, V", "V", [3.6, None, None])],
    ),
    "one row": ("Time,T (°C)\n10:00:00,20.1\n", [("T (°C)", "°C", [20.1])]),
}


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout(text, expected):
    assert columns_of(read_log(text.encode())) == expected


@pytest.mark.parametrize(
    ("stamps", "seconds", "day"),
    [
        (["25/03/2026 23:59:30", "26/03/2026 00:00:30"], [86370, 86430], date(2026, 3, 25)),
        (["3/25/26 11:59:00 AM", "3/25/26 12:01:00 PM"], [43140, 43260], date(2026, 3, 25)),
        (["01/02/2026 10:00", "01/02/2026 10:01"], [36000, 36060], None),
        (["25.3.2026 10.00.00", "25.3.2026 10.00.30"], [36000, 36030], date(2026, 3, 25)),
        (["Mon Mar 02 10:00:00 CET 2026", "Mon Mar 02 10:00:30 CET 2026"], [36000, 36030], date(2026, 3, 2)),
        (["23:59:30", "00:00:30"], [86370, 86430], None),
        (["2026-03-02 오후 1:00:00", "2026-03-02 오후 1:00:30"], [46800, 46830], date(2026, 3, 2)),
    ],
)
def test_the_time(stamps, seconds, day):
    log = read_log(("Time,T (°C)\n" + "".join(f"{stamp},20.1\n" for stamp in stamps)).encode())
    assert (log.seconds.tolist(), log.day) == (seconds, day)


@pytest.mark.skipif(not LOGGERS.is_dir(), reason="other people's logger files are not part of the project")
def test_real_exports():
    for entry in json.loads((LOGGERS / "index.json").read_text()):
        columns = columns_of(read_log((LOGGERS / entry["file"]).read_bytes()))
        values = next(values for name, _unit, values in columns if name == entry["channel"])
        values = [value for value in values if value is not None]
        assert (len(values), values[0], values[-1]) == (entry["count"], entry["first"], entry["last"]), entry
