"""What columns are called, in the languages of published registries, and what each is used for."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from aed_core.inputs.words import plain, split_camel_case, squash


@dataclass(frozen=True)
class Role:
    """`names` match a whole heading, best first; `hints` match a word in one with no word of `never`."""

    title: str
    names: str
    hints: str = ""
    never: str = ""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {squash(name): rank for rank, name in reversed(list(enumerate(self.names.split())))}

    def rank(self, heading: str) -> int | None:
        """Lower is better; None if the heading does not suggest this role."""
        if (exact := self._ranks.get(squash(heading))) is not None:
            return exact
        words = {*plain(heading).split(), *plain(split_camel_case(heading)).split()}
        if _mentions(heading, words, self.never) or not _mentions(heading, words, self.hints):
            return None
        return HINTED + bool(words & _ELSEWHERE) + (not words & _AT_THE_SCENE)


def _mentions(heading: str, words: set[str], wanted: str) -> bool:
    # Chinese, Japanese and Korean headings have no spaces between their words.
    return any(word in words if word.isascii() else word in heading for word in wanted.split())


HINTED = 1000
_AT_THE_SCENE = {"incident", "arrest", "ohca", "scene", "event", "location", "call", "collapse", "onset"}
_ELSEWHERE = {"home", "residence", "residential", "patient", "hospital", "station", "destination", "arrival"}
_NOT_THE_EVENT = (
    "birth dob born naissance nacimiento death discharge updated update modified created export exported "
    "entry entered response duration interval rosc 生年 更新"
)
_A_PERSON = (
    "contact owner person patient manager first last given family responsible user staff officer 担当 氏名"
)
_ZONE = "subzone sz zone tract neighbourhood neighborhood ward district barrio quartier area region borough"

ROLES = {
    "latitude": Role(
        "Latitude",
        "latitude lat latitud latitudine breitengrad breite breedtegraad lintang широта 緯度 纬度 위도 "
        "ylat latdd",
        "latitude lat latitud breitengrad 緯度 纬度 위도",
        "lon lng long longitude",
    ),
    "longitude": Role(
        "Longitude",
        "longitude lon lng long longitud longitudine längengrad länge laenge lengtegraad bujur долгота "
        "経度 经度 經度 경도 xlong longtitude londd",
        "longitude lon lng long longitud langengrad longtitude 経度 经度 經度 경도",
        "lat latitude term",
    ),
    "point": Role(
        "Both coordinates",
        "geopoint geopoint2d coordinates coords latlon latlng latlong lonlat lnglat coordonnées coordenadas "
        "koordinaten point position location gps geolocation wkt geometry geom thegeom geoshape shape",
    ),
    "x": Role("Projected x", "x easting eastings east xcoord xval rechtswert utmx x座標", "x easting"),
    "y": Role("Projected y", "y northing northings north ycoord yval hochwert utmy y座標", "y northing", "n"),
    "postcode": Role(
        "Postcode",
        "postcode postalcode postal zip zipcode plz postleitzahl codepostal códigopostal cp cap cep poskod "
        "kodepos pincode 郵便番号 邮编 邮政编码 우편번호 индекс",
        "postcode postal postalcode zip zipcode plz 郵便番号",
        "address town",
    ),
    "label": Role(
        "Name of the place",
        "label buildingname sitename facilityname placename locationname name building site facility nomsite "
        "nom nombre nome naam nama bezeichnung standort 施設名称 施設名 名称 設置施設名 名稱 название "
        "address adresse dirección direccionvianombre indirizzo alamat 住所 所在地 地址 street streets "
        "streetname roadname place",
        "address adresse street 名称 住所",
        f"{_A_PERSON} email mail ip web code number",
    ),
    "dwellings": Role(
        "Dwellings",
        "dwellings dwellingunits totaldwellingunits households homes units flats apartments logements "
        "viviendas wohnungen 戸数 世帯数",
        "dwellings dwelling households",
        "type",
    ),
    "hours": Role(
        "Opening hours",
        "hours openinghours operatinghours openingtimes horaires horario orari öffnungszeiten openingstijden "
        "availability 利用可能時間 使用可能時間 営業時間 开放时间",
        "hours horaires horario 可能時間",
    ),
    "days": Role("Days open", "days opendays daysopen availabledate availabledays 利用可能曜日"),
    "opens": Role("Opens at", "opens opentime openingtime starttime openfrom 開始時間"),
    "closes": Role("Closes at", "closes closetime closingtime endtime openuntil 終了時間"),
    "always_open": Role("Open all day (yes or no)", "24h 247 open24h open24hours 24hours 24h使用可能"),
    "date": Role(
        "Date",
        "arrestdate incidentdate dateofarrest dateofincident eventdate date datetime timestamp fecha datum "
        "data tarikh tanggal дата 発生日 発生日時 発生年月日 覚知日時 年月日 日付 日時 日期 날짜",
        "date datetime timestamp fecha datum 日時 月日 日付 日期",
        _NOT_THE_EVENT,
    ),
    "year": Role(
        "Year",
        "year yr année año ano anno jahr jaar tahun год 年 年度 発生年 年份",
        "year",
        f"{_NOT_THE_EVENT} age old",
    ),
    "month": Role("Month", "month mois mes monat 月"),
    "day": Role("Day of the month", "day jour día tag 日"),
    "time": Role(
        "Time of day",
        "arresttime incidenttime timeofarrest time timeofday hour heure hora ora uhrzeit zeit tijd masa 時刻 "
        "時間 発生時刻 覚知時刻 时间",
        "time heure hora 時刻",
        f"{_NOT_THE_EVENT} zone to minutes min seconds sec",
    ),
    "age": Role(
        "Age",
        "age ageyears edad età idade alter leeftijd umur usia возраст 年齢 年龄 나이 ag",
        "age edad 年齢",
        "unit units",
    ),
    "group": Role(
        "Ethnic or other group",
        "ethnicity ethnicgroup race raceethnicity group ethnie etnia bangsa kaum 民族 种族",
        "ethnicity ethnic race",
    ),
    "place": Role(
        "Kind of place",
        "place locationtype placetype typeoflocation locationcategory arrestlocation setting location venue "
        "lieu lugar ort 発生場所 場所",
        "place location setting 場所",
    ),
    "aed_used": Role(
        "AED used (yes or no)",
        "aedused bystanderaed aedapplied bystanderaedapplied publicaed padused aed pad dae dea aed使用",
        "aed defibrillator defibrillation 除細動",
        "ems id distance time",
    ),
    "name": Role(
        "Zone name",
        f"subzonen subzonename zonename name {_ZONE} namelsad nom nombre nome naam nama 名称 町名 地区名 "
        "sname",
        f"name nom nombre nm {_ZONE} 名",
        "code c cd no number id shape indicator ind km2 sqkm",
    ),
    "code": Role(
        "Zone code",
        "code zonecode subzonec subzonecode geoid geoid10 geoid20 fips zoneid keycode código コード id",
        "code cd geoid codigo コード",
    ),
    "zone": Role(
        "Zone name or code",
        f"{_ZONE} name code geoid fips id zona nom nombre 地区 町名",
        f"{_ZONE} name code geoid",
    ),
    "residents": Role(
        "Residents",
        "residents population totalpopulation totalpop poptotal pop total persons people inhabitants "
        "einwohner habitants habitantes población popolazione inwoners penduduk население 人口 総人口 "
        "総数 jinko count value number n",
    ),
}

_LOCATION = ("latitude", "longitude", "point", "x", "y", "postcode")
_HOURS = ("hours", "days", "opens", "closes", "always_open")
PART_ROLES = {
    "buildings": (*_LOCATION, "label", "dwellings", *_HOURS),
    "existing": (*_LOCATION, "label", *_HOURS),
    "arrests": (*_LOCATION, "date", "year", "month", "day", "time", "age", "group", "place", "aed_used"),
    "zones": ("point", "code", "name", "residents"),
    "population": ("zone", "residents", "age", "group", "year"),
}
ROW_IDS = frozenset({"id", "no", "fid", "gid", "objectid", "index", "row", "serial", "sn", "column1"})


@lru_cache(maxsize=4096)
def is_known_heading(text: str) -> bool:
    """Whether a cell is exactly a usual column name. "Total" is as usual among the data."""
    key = squash(text[:60])
    return key != "total" and any(key in role._ranks for role in ROLES.values())
