"""Each maker's export needs no flag. The layouts follow real files; the values are invented."""

import pytest

from pilotrig.importing.instruments import instruments
from pilotrig.importing.meanings import PARAMETERS
from tests.support.sheets import read, results, shown, when

# In the samples, → stands for a tab. Each is followed by the time and values of known parameters.
EXPORTS = {
    "Campbell TOA5": (
        """"TOA5","Ditch","CR1000X","1","Std","CPU:x","2","Hourly"
"TIMESTAMP","RECORD","PTemp_C","WTemp_Avg","WTemp_Max","Flow_Avg","Turb"
"TS","RN","Deg C","Deg C","Deg C","L/s","NTU"
"","","Smp","Avg","Max","Avg","Smp"
"2023-03-02 10:00:00",7,21,8.5,9,0.5,7999
""",
        "2023-03-02 10:00 temperature=8.5 flow=43.2",
    ),
    "Onset HOBO": (
        """#,Date-Time (EST/EDT),Ch:1 - Temperature   (°F),Ch:2 - DO (mg/L),Host Connected
1,07/16/2023 10:00:00,59,8.1,
2,07/16/2023 10:02:11,,,Logged
""",
        "2023-07-16 14:00 temperature=15 oxygen=8.1",
    ),
    "Hydrolab": (
        """MiniSonde4a 10001
"Date","Time","","Temp","","SpCond",""
"MMDDYY","HHMMSS","","øC","","mS/cm",""
03/22/23,10:00:00,"",8.50,"",0.512,""
""",
        "2023-03-22 10:00 temperature=8.5",
    ),
    "YSI": (
        """sep=,
KorEXO MEASUREMENT DATA FILE EXPORT
FILE CREATED:,3/9/2023 2:38:34 PM
,,,MEAN VALUE:,4.0,90.1,9.9,0.1,8.1
Date (MM/DD/YYYY),Time (HH:mm:ss),Time (Fract. Sec),Site Name,NO3 -N mg/L,ODO % sat,ODO mg/L,\
NH3 mg/L,Temp °C
3/2/2023,10:00:00,0.0,Outlet,4.2,90.5,9.8,0.1,8.5
""",
        "2023-03-02 10:00 no3_n=4.2 oxygen=9.8 temperature=8.5",
    ),
    "YSI EcoWatch": (
        """"========","========","=====","======","========"
"    Date","    Time"," Temp","SpCond","NitrateN"
"   m/d/y","hh:mm:ss","    C"," uS/cm","    mg/L"
"--------","--------","-----","------","--------"
03/02/23,10:00:00,8.5,512,4.2
""",
        "2023-03-02 10:00 temperature=8.5 no3_n=4.2",
    ),
    "In-Situ": (
        """"Location Properties"
"Location Name = Ditch"
"Time Offset = -06:00:00"
""
"Date Time","pH (pH) (1112896)","RDO Concentration (mg/L) (1162719)",\
"RDO Saturation (%Sat) (1162719)"
"2023-03-02 10:00:00","7.25","9.5","88"
""
"Log Notes"
"2023-03-02 09:59:00 Started"
""",
        "2023-03-02 16:00 ph=7.25 oxygen=9.5",
    ),
    "In-Situ Win-Situ": (
        """Application:;WinSitu.exe
Log Notes:
Date and Time;Note
13.07.2023 09:00:00;Manual Start Command
Log Data:
Record Count;1
Time Zone: Mitteleuropäische Zeit
;Elapsed Time;SN#: 100001;
Date and Time;Seconds     ;Temperature (C)    ;
13.07.2023 10:00:00;       0.000;     15.388;
13.07.2023 10:15:00;     900.000;0.000(ERR);
""",
        "2023-07-13 08:00 temperature=15.388",
    ),
    "In-Situ with its title cut off": (
        "Date Time,pH (pH) (100001),Temperature (°C) (100002)\n3/22/2023 10:00,7.25,8.5\n",
        "2023-03-22 10:00 ph=7.25 temperature=8.5",
    ),
    "In-Situ VuSitu": (
        """<!DOCTYPE html>
<html><head><style>td { width: 10px; }</style></head><body><table>
<tr><td>Location Properties</td></tr>
<tr><td><span>Time Offset</span> = <span>-07:00:00</span></td></tr>
<tr><td>Date Time</td><td>Temperature (&deg;C) (100001)</td></tr>
<tr><td>2023-03-02 10:00:00.057</td><td>8.5</td></tr>
</table></body></html>
""",
        "2023-03-02 17:00 temperature=8.5",
    ),
    "YSI EcoWatch with spaces": (
        """===============================================
    Date     Time  Temp    pH SpCond NitrateN
   y/m/d hh:mm:ss     C        mS/cm     mg/L
-----------------------------------------------
23/03/02 10:00:00  8.50  7.25  0.512     4.20
""",
        "2023-03-02 10:00 temperature=8.5 ph=7.25 no3_n=4.2",
    ),
    "Hach": (
        """DR3900,S/N 1
Date,Sample ID,Name,Result,Unit,Parameter
2023-03-02 10:00,Inlet,Nitrate HR,62.004,mg/L,NO₃⁻
2023-03-02 10:00,Outlet,LCK339,4.5,mg/L,NO₃⁻-N
2023-03-02 10:00,Outlet,COD LR,45,mg/L,O2
2023-03-02 10:00,Outlet,LCK341,***,mg/L,NO₂⁻-N
""",
        "2023-03-02 10:00 no3_n=14.007 no3_n=4.5 cod=45",
    ),
    "s::can": (
        """100_spectro::lyser_RIVER→results of s::canpoint: A
Date/Time→Status→NO3-Neq [mg/l]10.00-0.00_2→[NO3-Neq_0.0_1.0_0.0_0.0]→SAC254 [Abs/m]NaN-NaN_2
2023.03.02  10:00:00→Ok→4.594→0→NaN
2023.03.02  10:02:00→Failure→0.000→1→NaN
""",
        "2023-03-02 10:00 no3_n=4.594",
    ),
    "NIVUS": (
        """NIVUS→DITCH
Datum→02.03.2023→c:\\DITCHxxx.txt
→→Fenster min[m]:→ 0,060
Datum→Uhrzeit→Füllstand [m]→Durchfluss [l/s]→T [°C]→
02.03.2023→10:00:00→0,032→1,250→9,5→
→→//Uhrzeit verstellt
02.03.2023→10:02:00→0,032→#-1→#-1→→0,516→0,516
""",
        "2023-03-02 10:00 flow=108 temperature=9.5",
    ),
    "Hanna": (
        "HI 929828 - 1.3\nDate,Time,°C,pH,pH mV\n2023/03/02,10:00:00,6.5,7.25,-5.8\n",
        "2023-03-02 10:00 temperature=6.5 ph=7.25",
    ),
    "USGS RDB": (
        """# retrieved: 2023-03-09 16:54:02 EDT
agency_cd→site_no→datetime→tz_cd→71_00060→71_00060_cd→72_00010→72_00010_cd
5s→15s→20d→6s→14n→10s→14n→10s
USGS→00000003→2023-03-02 10:00→CST→Ice→P→0.5→P
""",
        "2023-03-02 16:00 temperature=0.5",
    ),
    "USGS and EPA Water Quality Portal": (
        """ActivityTypeCode,ActivityStartDate,ActivityStartTime/Time,ActivityStartTime/TimeZoneCode,\
ActivityEndDate,MonitoringLocationIdentifier,ResultDetectionConditionText,CharacteristicName,\
ResultMeasureValue,ResultMeasure/MeasureUnitCode,DetectionQuantitationLimitMeasure/MeasureValue,\
DetectionQuantitationLimitMeasure/MeasureUnitCode
Sample-Routine,2023-03-02,10:00:00,CST,2023-03-03,W-1,,Nitrate,4.2,mg/l as N,,
Sample-Routine,2023-03-02,10:00:00,CST,2023-03-03,W-1,Not Detected,Nitrite,,,10,ug/l as N
Sample-Routine,2023-03-02,10:00:00,CST,2023-03-03,W-1,,Specific conductance,500,uS/cm,,
Quality Control Sample-Field Blank,2023-03-02,10:00:00,CST,,W-1,,Nitrate,0.1,mg/l as N,,
""",
        "2023-03-02 16:00 no3_n=4.2 no2_n=<0.01",
    ),
    "Siemens WinCC": (
        """"VarName";"TimeString";"VarValue";"Validity";"Time_ms"
"Inlet_NO3N";"21.10.2023 10:05:00";12,5;1;45220420138,9
"$RT_OFF$";"21.10.2023 10:06:00";0;2;45220420833,3
"Inlet_NO3N";"21.10.2023 10:07:00";0;0;45220421527,8
""",
        "2023-10-21 10:05 no3_n=12.5",
    ),
    "AVEVA Historian": (
        """DateTime,TagName,Value,vValue,Quality,QualityDetail
2023-03-02 10:00:00.000,Effluent.NO3_N.PV,3.5,3.5,0,192
2023-03-02 10:01:00.000,Effluent.NO3_N.PV,0,0,1,24
""",
        "2023-03-02 10:00 no3_n=3.5",
    ),
    "Ignition": (
        "t_stamp,Pilot/Effluent/NO3-N,Pilot/Blower/Amps\n2023-03-02 10:00:00.000,3.5,null\n",
        "2023-03-02 10:00 no3_n=3.5",
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_known_and_read_with_no_flag(tmp_path, name):
    text, expected = EXPORTS[name]
    reading = read(tmp_path, text.replace("→", "\t"))
    known = [m for m in reading.measurements() if m.parameter in PARAMETERS]
    values = [f"{m.parameter}={shown(m)}".removesuffix(".0") for m in known]
    assert " ".join([*{when(m.time) for m in known}, *values]) == expected
    assert name.startswith(reading.layouts[0].partition(",")[0])


def test_every_instrument_has_a_sample():
    assert {each.name for each in instruments()} <= set(EXPORTS)


def test_campbells_error_code_is_one_in_any_column(tmp_path):
    found = read(tmp_path, EXPORTS["Campbell TOA5"][0]).measurements()
    assert [m.parameter for m in found if m.quality == "impossible"] == ["Turb"]


def test_a_probe_that_failed_does_not_take_the_others_in_its_row_with_it(tmp_path):
    text = """100_spectro::lyser
Date/Time→Status→NO3-Neq [mg/l]40.00-0.00_1→[NO3-Neq_0.0_1.0]→NH4-N [ppm]9.80-0.10_2→[NH4-N_0.0_1.0]
2023.03.02  10:00:00→Failure→4.5→0→54.9→9
2023.03.02  10:01:00→Failure→4.6→0→1.1→0
2023.03.02  10:02:00→Ok→4.7→16→1.2→0
"""
    found = results(tmp_path, text.replace("→", "\t"))
    assert [(time[-5:], name, value) for time, _, name, value in found if name in PARAMETERS] == [
        ("10:00", "no3_n", 4.5),  # and at 10:01 no probe owns up, so the whole row is in doubt
        ("10:02", "nh4_n", 1.2),
    ]


def test_a_tag_that_was_bad_throughout_is_named_and_not_stored(tmp_path):
    text = "Time,NH4-N_infl,Turb_3,Remark\n2023-03-02 10:00,31,Bad,Bad\n2023-03-02 10:05,32,Bad,\n"
    assert {row[1:] for row in results(tmp_path, text)} == {
        ("influent", "nh4_n", 31),
        ("influent", "nh4_n", 32),
        ("", "Remark", "Bad"),
    }
    assert any(
        note.startswith("nothing is stored of 'Turb_3':") for note in read(tmp_path, text).notes
    )


def test_a_workbooks_sheet_of_settings_is_no_table(tmp_path):
    book = {
        "Data": [["#", "Date-Time (PDT)", "Temperature (°C)"], [1, "2023-07-16 10:00", 8.5]],
        "Details": [
            ["Wraps around", "No"],
            ["Configure Date", "2023-07-16 09:47:17 PDT"],
            ["Logging Interval", "0 hour 10 minutes 0 seconds"],
        ],
    }
    assert results(tmp_path, book) == [("2023-07-16 17:00", "", "temperature", 8.5)]
    assert any("'Details': left out rows 2-3" in note for note in read(tmp_path, book).notes)
