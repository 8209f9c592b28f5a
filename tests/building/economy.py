"""The tables of a small synthetic economy, for the second stage of a build."""

from tests.building.recipes import recipe

CODES = "amaiz asorg afood atrad cmaiz csorg cfood ctrad trc flab-n flab-s fcap ent hhd-r1 hhd-u1"
ACCOUNTS = "\n".join(f"code {CODES} gov dtax mtax stax s-i row".split())
# A base year at half the size of the recipe's own.
USE = """\
,Cereals,Food,Trade,Homes,State,Investment,Abroad,Total
Cereals,20,150,,50,,,30,250
Food,10,50,40,250,,40,70,460
Trade,20,60,100,100,75,60,25,440
Wages,100,50,150,,,,,300
Surplus,50,50,100,,,,,200
"""
SUPPLY = ",Imported,trc,stax\nCereals,30,25,\nFood,100,46,34\nTrade,20,-71,6\n"
MAPPING = """\
code,to,weight
Cereals,maiz,3
Cereals,sorg,1
Food,food,
Trade,isic:G,
Homes,hhd,
State,gov,
Investment,s-i,
Abroad,exports,
Imported,imports,
Wages,flab,
Surplus,fcap,
"""
TABLES = """
[use-table]
file = "use.csv"
source = "na"
[supply-table]
file = "supply.csv"
source = "na"
"""
SHARES = """\
row,column,value,measure
flab-n,act,0.6,share
flab-s,act,0.4,share
hhd-r1,flab,45,percent
hhd-u1,flab,55,percent
hhd-r1,fcap,1,share
hhd-r1,ent,1,amount
hhd-u1,ent,3,amount
hhd-r1,gov,1,share
hhd-u1,row,1,share
com,hhd-r1,0.45,share
com,hhd-u1,0.55,share
mtax,com,0.1,rate
"""
LEFT_TO_THE_TABLE = {"labour-value-added": None, "intermediate-demand": None}


def detailed(folder, shares="", end="", items=(), **files):
    """Write the recipe, with further lines of shares and of recipe.toml."""
    files = {"accounts": ACCOUNTS, "use": USE, "supply": SUPPLY, "mapping": MAPPING} | files
    files |= {"shares": SHARES + shares, "end": TABLES + end}
    return recipe(folder, standard="nexus", items=LEFT_TO_THE_TABLE | dict(items), **files)
