"""Small synthetic SAMs, each shaped as some family of models shapes its own.

Each line is an account, its true role, and what it pays to whom. Only `PLAIN` is balanced.
"""

import pandas as pd

import nexus_validate as nv

# By hand: value added is 30 + 20 + 40 + 35 = 125, and GDP is 125 + 5 + 8 + 4 = 142.
PLAIN = """
a1 activity: c1 10, c2 18, lab 30, cap 20, atax 2
a2 activity: c1 25, c2 37, lab 40, cap 35, atax 3
c1 commodity: a1 80, stax 3, mtax 1, row 10
c2 commodity: a2 140, stax 5, mtax 3, row 30
lab factor: hhd 70
cap factor: hhd 15, ent 40
ent enterprise: hhd 22, dtax 8, sav 10
hhd household: c1 39, c2 55, dtax 10, sav 11
gov government: c2 24, hhd 5, sav 6
atax tax: gov 5
stax tax: gov 8
mtax tax: gov 4
dtax tax: gov 18
sav savings: c1 5, c2 34
row world: c1 15, c2 10, hhd 3, sav 12
"""

SHAPES = {
    "closed, with no government": """
AGR-A activity: LAB 62, CAP 63
NAGR-A activity: LAB 55, CAP 95
AGR-C commodity: AGR-A 125
NAGR-C commodity: NAGR-A 150
LAB factor: U-HHD 60, R-HHD 57
CAP factor: U-HHD 90, R-HHD 68
U-HHD household: AGR-C 50, NAGR-C 100
R-HHD household: AGR-C 75, NAGR-C 50
""",
    "closed, with savings": """
AGR-A activity: AGR-C 60, NAGR-C 40, LAB 62, CAP 63
NAGR-A activity: AGR-C 140, NAGR-C 160, LAB 25, CAP 35
AGR-C commodity: AGR-A 225
NAGR-C commodity: NAGR-A 360
LAB factor: HHD 87
CAP factor: HHD 98
HHD household: AGR-C 20, NAGR-C 125, S-I 40
S-I savings: AGR-C 5, NAGR-C 35
""",
    "sectors that are their own commodities": """
Agriculture activity: Agriculture 5, Industry 10, Labour 20, Capital 10, Government 1, World 4
Industry activity: Agriculture 20, Services 20, Labour 30, Capital 30, Government 9, World 41
Services activity: Industry 30, Labour 50, Capital 20, Government 5, World 5
Labour factor: Households 100
Capital factor: Households 50, Government 10
Households household: Agriculture 15, Industry 45, Services 50, Government 20, Investment 25
Government government: Services 30, Households 5, Investment 10
Investment savings: Industry 45
World world: Agriculture 10, Industry 20, Services 10, Investment 10
""",
    "a capital account for each institution": """
a-agr activity: c-agr 10, c-oth 18, f-lab 30, f-cap 20, tax-act 2
a-oth activity: c-agr 25, c-oth 37, f-lab 40, f-cap 35, tax-act 3
c-agr commodity: a-agr 80, tax-com 3, tax-imp 1, row 10
c-oth commodity: a-oth 140, tax-com 5, tax-imp 3, row 30
f-lab factor: hhd 65, cssoc 5
f-cap factor: hhd 50, gov 3, row 2
hhd household: c-agr 39, c-oth 55, tax-dir 10, cap-hhd 21
gov government: c-oth 24, hhd 5, cap-gov 6
row world: c-agr 15, c-oth 10, hhd 3, cap-row 12
tax-act tax: gov 5
tax-com tax: gov 8
tax-imp tax: gov 4
tax-dir tax: gov 10
cssoc tax: gov 5
cap-hhd savings: cap-gov 3, inv-prv 24, dstk 2
cap-gov savings: inv-gov 13
cap-row savings: cap-hhd 8, cap-gov 4
inv-prv savings: c-agr 4, c-oth 20
inv-gov savings: c-oth 13
dstk savings: c-agr 1, c-oth 1
""",
    "a regional household": """
a_agr activity: d_agr 10, m_man 8, d_man 10, UnSkLab 30, Capital 20, tf_UnSkLab 3, PRODTAX 2
a_man activity: d_agr 25, m_agr 5, d_man 30, UnSkLab 40, Capital 35, tf_UnSkLab 4, PRODTAX 3
d_agr commodity: a_agr 83, tee_EU 1
d_man commodity: a_man 142, tee_EU 1
m_agr commodity: ww_EU 10, tmm_EU 1
m_man commodity: ww_EU 30, tmm_EU 3
UnSkLab factor: REGHOUS 60, DIRTAX 10
Capital factor: REGHOUS 40, DIRTAX 5, CGDS 10
tmm_EU tax: REGHOUS 4
tee_EU tax: REGHOUS 2
tssd_man tax: REGHOUS 6
tf_UnSkLab tax: REGHOUS 7
PRODTAX tax: REGHOUS 5
DIRTAX tax: REGHOUS 15
REGHOUS household: HOUS 100, Govt 24, CGDS 15
HOUS household: d_agr 30, d_man 45, m_agr 6, m_man 14, tssd_man 5
Govt government: d_man 22, m_man 2
CGDS savings: d_man 25, m_man 6, d_agr 4, tssd_man 1
ww_EU world: d_agr 15, d_man 10, CGDS 15
""",
    "taxes on each factor's use": """
sec1 activity: com1 10, com2 18, L 30, K 20, TRL 5, TRK 2
sec2 activity: com1 25, com2 37, L 40, K 35, TRL 7, TRK 3
com1 commodity: sec1 85, TRM 1, ROW 10
com2 commodity: sec2 147, TRM 3, ROW 30
L factor: HH 70
K factor: HH 55
HH household: com1 39, com2 55, TRC 8, TRY 10, SAV 21
GOV government: com2 24, HH 8, SAV 7
TRL tax: GOV 12
TRK tax: GOV 5
TRM tax: GOV 4
TRC tax: GOV 8
TRY tax: GOV 10
SAV savings: com1 5, com2 38
ROW world: com1 15, com2 10, SAV 15
""",
    "consumption goods, and employers' contributions": """
Agricultura activity: Industria 10, Trabajo 20, Capital 10, Cotizaciones_sociales 3, Exterior 4
Industria activity: Agricultura 20, Trabajo 30, Capital 30, Cotizaciones_sociales 9, Exterior 41
Servicios_públicos activity: Industria 30, Trabajo 50, Capital 5, Cotizaciones_sociales 12
Alimentos commodity: Agricultura 15, Industria 25, IVA 4
Vivienda commodity: Industria 30, Servicios_públicos 20, IVA 6
Trabajo factor: Consumidores 100
Capital factor: Consumidores 45
Consumidores household: Alimentos 44, Vivienda 56, IRPF 20, Ahorro 35
Cotizaciones_sociales tax: Gobierno 24
IVA tax: Gobierno 10
IRPF tax: Gobierno 20
Gobierno government: Servicios_públicos 40, Consumidores 10, Ahorro 4
Ahorro savings: Industria 49
Exterior world: Agricultura 10, Industria 25, Ahorro 10
""",
    "sectors named like institutions": """
Land_transport activity: Business_services 10, Wages 20, Profits 10, Taxes 1, Abroad 4
Business_services activity: Land_transport 20, Wages 30, Profits 30, Taxes 9, Abroad 11
Government_services activity: Business_services 30, Wages 50, Profits 5
Private_households_with_employed_persons activity: Wages 6
Pension_funds activity: Business_services 3, Wages 4, Profits 3, Taxes 1
Wages factor: Families 110
Profits factor: Families 48
Families household: Land_transport 15, Business_services 45, Pension_funds 11, \
Private_households_with_employed_persons 6, Taxes 70, Saving 11
Taxes tax: State 81
State government: Government_services 85, Saving -4
Saving savings: Business_services 12
Abroad world: Land_transport 10, Saving 5
""",
    "depreciation paid to savings": """
Activities activity: Commodities 90, Labour 70, Capital 40, Savings 15, Government 5
Commodities commodity: Activities 220, Government 12, World 40
Labour factor: Households 70
Capital factor: Households 40
Households household: Commodities 94, Government 10, Savings 11
Government government: Commodities 24, Households 2, Savings 1
Savings savings: Commodities 39
World world: Commodities 25, Households 3, Savings 12
""",
    "surplus paid straight to firms": """
Activities activity: Commodities 90, Labour 70, Firms 55, Government 5
Commodities commodity: Activities 220, Government 12, World 40
Labour factor: Households 70
Firms enterprise: Households 40, Savings 15
Households household: Commodities 94, Government 10, Savings 11
Government government: Commodities 24, Households 2, Savings 1
Savings savings: Commodities 39
World world: Commodities 25, Households 3, Savings 12
""",
    "one account for all factors": """
Activities activity: Commodities 90, Factors 125, Government 5
Commodities commodity: Activities 220, Government 12, RoW 40
Factors factor: Households 120, RoW 5
Households household: Commodities 94, Government 10, Capital 21
Government government: Commodities 24, Households 2, Capital 1
Capital savings: Commodities 39
RoW world: Commodities 25, Households 3, Capital 17
""",
    "domestic, export and import markets": """
act1 activity: comp1 10, comp2 18, labor 30, capital 20
act2 activity: comp1 25, comp2 37, labor 40, capital 35
Domestic_1 commodity: act1 63
Domestic_2 commodity: act2 127
Exports_1 commodity: act1 15
Exports_2 commodity: act2 10
Imports_1 commodity: world 10, tariffs 1
Imports_2 commodity: world 30, tariffs 3
comp1 commodity: Domestic_1 63, Imports_1 11
comp2 commodity: Domestic_2 127, Imports_2 33
labor factor: households 70
capital factor: households 55
households household: comp1 34, comp2 55, government 20, savings 16
tariffs tax: government 4
government government: comp2 20, savings 4
savings savings: comp1 5, comp2 30
world world: Exports_1 15, Exports_2 10, savings 15
""",
    "current and capital accounts, and financial assets": """
Production activity: Products 90, Labour 70, Capital 55, Government_current 5
Products commodity: Production 220, Government_current 12, Rest_of_world 40
Labour factor: Households_current 70
Capital factor: Households_current 15, Firms_current 40
Households_current household: Products 94, Government_current 10, Households_capital 11
Firms_current enterprise: Households_current 25, Government_current 5, Firms_capital 10
Government_current government: Products 24, Households_current 2, Government_capital 6
Households_capital savings: Products 5, Deposits 8
Firms_capital savings: Products 26, Deposits 2
Government_capital savings: Products 8, Loans 1
Deposits savings: Firms_capital 10
Loans savings: Firms_capital 8, Government_capital 3, Households_capital 2
Rest_of_world world: Products 25, Households_current 3, Loans 12
""",
}

# The names of the accounts of `PLAIN`, in its order.
NAMES = {
    "English": "Farms|Factories|Food|Other goods|Workers|Capital|Firms|Households|Government|"
    "Production taxes|Sales taxes|Tariffs|Income taxes|Savings-investment|Rest of the world",
    "French": "Agriculture|Industrie|Vivres|Manufactures|Travail|Capital|Sociétés|Ménages|État|"
    "Impôts sur la production|TVA|Droits de douane|Impôts directs|Accumulation|Reste du monde",
    "Spanish": "Agro|Fábricas|Alimentos|Otros|Trabajo|Capital|Empresas|Hogares|Gobierno|"
    "Impuestos a la producción|IVA|Aranceles|Impuestos directos|Ahorro-inversión|Resto del mundo",
    "Portuguese": "Lavoura|Fábricas|Alimentos|Outros|Trabalho|Capital|Empresas|Famílias|Governo|"
    "Impostos à produção|ICMS|Imposto de importação|Impostos diretos|Poupança|Resto do mundo",
    "German": "Landbau|Gewerbe|Nahrung|Waren|Arbeit|Kapital|Unternehmen|Private Haushalte|Staat|"
    "Produktionsabgaben|Gütersteuern|Zölle|Einkommensteuer|Vermögensbildung|Übrige Welt",
    "Dutch": "Landbouw|Nijverheid|Voedsel|Overig|Arbeid|Kapitaal|Bedrijven|Huishoudens|Overheid|"
    "Productiebelasting|BTW|Invoerrechten|Inkomstenbelasting|Besparingen|Buitenland",
    "Polish": "Rolnictwo|Przemysł|Żywność|Wyroby|Praca|Kapitał|Przedsiębiorstwa|"
    "Gospodarstwa domowe|Rząd|Podatki od produkcji|VAT|Cła|Podatki dochodowe|Oszczędności|"
    "Zagranica",
    "Turkish": "Tarım|Sanayi|Gıda|Diğer|Emek|Sermaye|Firmalar|Hanehalkı|Devlet|Üretim vergisi|"
    "KDV|Gümrük vergisi|Gelir vergisi|Tasarruf-Yatırım|Dış Alem",
    "Indonesian": "Pertanian|Pabrik|Pangan|Lainnya|Tenaga kerja|Bukan tenaga kerja|Perusahaan|"
    "Rumah tangga|Pemerintah|Pajak produksi|Pajak penjualan|Bea masuk|Pajak langsung|"
    "Neraca kapital|Luar negeri",
    "Vietnamese": "Nông nghiệp|Công nghiệp|Lương thực|Hàng khác|Lao động|Vốn|Doanh nghiệp|"
    "Hộ gia đình|Chính phủ|Thuế sản xuất|Thuế bán hàng|Thuế nhập khẩu|Thuế thu nhập|"
    "Tiết kiệm|Nước ngoài",
    "Russian": "Фермы|Заводы|Пища|Прочее|Труд|Капитал|Предприятия|Домашние хозяйства|Государство|"
    "Налоги на производство|НДС|Пошлины|Прямые налоги|Сбережения|Остальной мир",
    "Arabic": "الزراعة|الصناعة|الغذاء|أخرى|العمل|رأس المال|الشركات|الأسر|الحكومة|ضرائب الإنتاج|"
    "ضرائب المبيعات|الرسوم الجمركية|ضرائب الدخل|الادخار|العالم الخارجي",
    "Chinese": "农业|工业|食品|其他|劳动|资本|企业|居民|政府|"
    "生产税|增值税|关税|所得税|储蓄投资|国外",
    "Japanese": "農業|工業|食料|その他|労働|資本|企業|家計|政府|"
    "間接税|消費税|関税|直接税|投資|外国",
    "Korean": "농업|공업|식품|기타|노동|자본|기업|가계|정부|"
    "생산세|간접세|관세|소득세|저축투자|해외",
    "codes in French": "AGR|IND|PAGR|PIND|LD|KD|ENTR|MEN|GVT|TIP|TI|TM|TD|ACC|RDM",
    "codes in Spanish": "A01|A02|P01|P02|REM|EBE|EMP|HOG|GOB|IMPACT|IVA|ARAN|IMPDIR|AI|RM",
    "codes of a model": "aagr|aind|cagr|cind|flab|fcap|ent|hous|govt|indtax|saltax|imptax|dirtax|"
    "kap|row",
    "codes run together": "AAGR|AIND|CAGR|CIND|LABUSK|CAPITL|ENTRP|HURB|GOVRN|ATAX|STAX|TAR|YTAX|"
    "SAVINV|RESTW",
}


def economy(text, names=None):
    """Return the SAM that a text describes, and its accounts' true roles."""
    roles, cells = {}, []
    for line in text.strip().splitlines():
        head, payments = line.split(": ")
        payer, roles[payer] = head.split()
        cells += [(to, payer, float(value)) for to, value in map(str.split, payments.split(", "))]
    if names is None:
        names = [code.replace("_", " ") if code[0].isupper() else code for code in roles]
    named = dict(zip(roles, names, strict=True))
    table = pd.DataFrame(
        [(named[row], named[column], value) for row, column, value in cells],
        columns=["row", "column", "value"],
    )
    metadata = nv.Metadata(standard="generic", synthetic=True)
    sam = nv.SAM.from_cells(table, pd.Index(names), metadata=metadata)
    return sam, pd.Series(roles).rename(named)
