"""Jobs from many trades, laid out in workbooks as their planners might keep them. All are made up."""

from datetime import date, datetime, time
from itertools import pairwise

from trades import Job, book, expect, save

import rmcif


@expect(asks="surplus=True")
def test_timber():
    job = Job("Kielder, Galloway, Argyll > Lockerbie Sawmill, Carlisle Mill, Irvine Pulp, Hexham Board")
    lanes = job.lanes(
        "Forest=tail | Mill=head | Haul km=km | Weekly load limit=capacity | Summer £/t | Winter £/t | Thaw £/t"
    )
    return job, book(
        Haulage=[["Roundwood haulage 2025"], [], *lanes],
        Forests=job.sites("Forest=name | Harvest (t)=most | Area ha=number", 0),
        Mills=job.sites("Mill=name | Intake (t)=demand", 1),
    )


@expect()
def test_blood_bank():
    job = Job("Filton, Colindale, Manchester > St Mary's, Royal Infirmary, Queen's, City General", whole=True)
    sheets = {
        name: [
            [f"Minutes by road, {name}"],
            *job.matrix("Centre \\ Hospital", "Units on hand=most", "Units requested", scenario=i),
        ]
        for i, name in enumerate(["Night", "Midday", "Rush hour"])
    }
    return job, rmcif.read(save("times.xlsx", sheets), sheet="*")


@expect(asks="Round trip")
def test_waste():
    job = Job("Ward 1, Ward 2, Ward 3 > East Transfer, West Transfer > Incinerator, Landfill")
    return job, book(
        Routes=job.lanes(
            "Collected from=tail | Tipped at=head | Round trip (min)=other | Diesel low | Diesel mid | Diesel high"
        ),
        Wards=job.sites("Ward=name | Households=number | Tonnes per week=supply", 0),
        Transfer=job.sites("Station=name | Permitted tonnage=throughput | Gate fee=vertex_costs", 1),
        Disposal=job.sites("Facility=name | Contracted tonnes=demand", 2),
    )


@expect()
def test_grain_invoices():
    job = Job("Ames, Boone, Perry > Gulf, PNW, Chicago")
    days = [date(2025, month, 1) for month in range(1, 7)]
    log = job.lanes(
        "Invoice date=when | Elevator=tail | Terminal=head | Railroad=carrier | Miles=km | $/ton", when=days
    )
    sites = job.sites("Location=name | Bushels available=most | Bushels sold=demand")
    return job, rmcif.read(save("freight.xlsx", {"Export": log}), supplies=save("position.csv", sites))


@expect(asks="Take-or-pay")
def test_gas_pipelines():
    job = Job("Bacton, Easington, St Fergus > Peterborough, Warrington > London, Midlands, North West")
    pipes = job.lanes(
        "Pipe=id | Entry point=tail | Exit point=head | Diameter mm=many | "
        "Firm capacity GWh/d=capacity | Take-or-pay=lower | Tariff 2023 | Tariff 2024 | Tariff 2025"
    )
    points = job.sites("Point=name | Injection=supply | Offtake=demand | Lat=lat | Long=lon")
    return job, book(Pipes=pipes, Points=points)


@expect()
def test_retail_with_todays_plan():
    job = Job("Lyon, Lille > DC Paris, DC Dijon > Nantes, Rennes, Metz, Nice")
    lanes = job.lanes(
        "Lane=id | Origin=tail | Dest=head | Carrier=carrier | "
        "Pallets/wk max=capacity | Contract rate | Spot low | Spot high | OTIF=share"
    )
    today = [row for row in job.lanes("Origin=tail | Dest=head | Pallets shipped=current | Spend=many") if row[2]]
    sites = job.sites("Site=name | Type=type | Volume=supply/throughput/demand", types=["Plant", "DC", "Store"])
    return job, rmcif.read(save("net.xlsx", {"Rate card": lanes, "Sites": sites}), current=save("today.csv", today))


@expect()
def test_cement():
    job = Job("Hope, Cauldon, Tunstead > Leeds RMX, Derby RMX, Stoke RMX, Luton RMX")
    freight = job.matrix("£ per tonne", "Kiln output=supply", "Call-off")
    job.lanes("a=capacity")
    caps = iter(job.by_arc["capacity"])
    limits = [
        ["Tonnes per week", *job.tiers[1]],
        *([works, *(next(caps) for _ in job.tiers[1])] for works in job.tiers[0]),
    ]
    return job, book(**{"Freight": freight, "Lane limits": limits})


@expect(warns=["Trucks available"])
def test_relief_pivot():
    job = Job("Mombasa, Djibouti > Kakuma, Dadaab, Gambella, Juba")
    lanes = job.lanes("Origin=tail | Destination=head | Trucks available=capacity | Dry season | Rainy season")
    for above, row in reversed(list(pairwise(lanes[1:]))):
        row[0] = None if row[0] == above[0] else row[0]
    return job, book(
        Corridors=lanes,
        Ports=job.sites("Port=name | Stock MT=most", 0),
        Camps=job.sites("Camp=name | Beneficiaries=number | Monthly requirement MT=demand", 1),
    )


@expect()
def test_steel_components():
    job = Job("Gent, Bremen, Fos > Valencia, Turin, Gliwice")
    lanes = job.lanes("Ship-from=tail | Ship-to=head | Total cost")
    lanes = [
        [*lanes[0][:2], "Linehaul", "Fuel", "Handling", "Total cost"],
        *([a, b, round(c - round(c / 4, 2) - 9.5, 2), round(c / 4, 2), 9.5, c] for a, b, c in lanes[1:]),
    ]
    return job, book(Lanes=lanes, Sites=job.sites("Site=name | Coils produced=supply | Coils ordered=demand"))


@expect(asks="Design flow")
def test_water():
    job = Job("Lake A, Borehole 2, River intake > WTW North, WTW South > Zone 1, Zone 2, Zone 3")
    mains = job.lanes(
        "Main ref=id | Upstream=tail | Downstream=head | "
        "Design flow (Ml/d)=capacity | Pumping cost wet year | Pumping cost average year | Pumping cost drought"
    )
    return job, book(
        Mains=mains,
        Sources=job.sites("Source=name | Licence (Ml/d)=most | Abstraction charge=vertex_costs", 0),
        Works=job.sites("Works=name | Capacity (Ml/d)=throughput | Chemicals £/Ml=vertex_costs", 1),
        Zones=job.sites("Zone=name | Properties=number | Demand (Ml/d)=demand", 2),
    )


@expect(asks="BSA kg")
def test_flowers():
    job = Job("Naivasha, Bogotá, Quito > Aalsmeer, Miami, Dubai")
    lanes = job.lanes("From=tail | To=head | BSA kg=capacity | Normal | Valentine | Mother's Day")
    return job, book(
        Air=[*lanes, [], ["Probability", None, None, 0.8, 0.1, 0.1]],
        Farms=job.sites("Farm=name | Boxes=supply", 0),
        Markets=job.sites("Market=name | Boxes=demand", 1),
    )


@expect()
def test_parcels_two_legs():
    job = Job("Leeds, Bristol > Hub Midlands, Hub South > Kent, Devon, Fife")
    inbound = job.lanes("Depot=tail | Hub=head | Trailer slots=capacity | Wk 47 | Wk 48 | Wk 49", stage=0)
    outbound = job.lanes("Hub=tail | Delivery office=head | Trailer slots=capacity | Wk 47 | Wk 48 | Wk 49", stage=1)
    return job, book(
        Trunk=inbound,
        Final=outbound,
        Volumes=job.sites("Site=name | Collected=supply | To deliver=demand | Sort capacity=throughput"),
    )


@expect()
def test_fuel_blocks():
    job = Job("Fawley, Stanlow > Station 12, Station 31, Station 44")
    rows = []
    for i, name in enumerate(["Weekday", "Weekend", "Strike"]):
        rows += [[name], *job.matrix("Terminal", "Supply=supply", "Demand", scenario=i), []]
    return job, book(Sheet1=rows)


@expect(warns=["Temp °C"])
def test_pharma_limits_apart():
    job = Job("Cork, Basel > Liège > Oslo, Porto, Graz")
    rates = job.lanes("Origin=tail | Destination=head | Temp °C=few | Budget | Forecast | Stress")
    limits = job.lanes("Origin=tail | Destination=head | Max pallets=capacity")
    demand = job.sites("Affiliate=name | Budget | Forecast | Stress | Penalty per pallet=shortage", 2)
    return job, book(Rates=rates, Contracts=limits, Plants=job.sites("Plant=name | Capacity=most", 0), Demand=demand)


@expect()
def test_road_salt():
    job = Job("Winsford, Boulby > Depot 14, Depot 22, Depot 31, Depot 40", whole=True)
    head, *rows = job.matrix("", "Stockpile=most", "Order")
    rows = [
        ["Road salt: delivered price"],
        [],
        [None, None, "TO"],
        [None, *head],
        ["FROM", *rows[0]],
        *([None, *row] for row in rows[1:]),
    ]
    return job, book(Sheet1=rows)


@expect()
def test_brewery_side_by_side():
    job = Job("Burton, Tadcaster > Leeds DC, Luton DC > Hull, Kent, Bath")
    lanes = job.lanes("From=tail | To=head | Kegs max=capacity | Normal | Peak")
    sites = job.sites("Site=name | Supply=supply | Demand=demand")
    return job, book(Model=[[*lane, None, *(sites[i] if i < len(sites) else [])] for i, lane in enumerate(lanes)])


@expect()
def test_hospital_linen():
    job = Job("Laundry East, Laundry West > General, Children's, Maternity")
    days = [datetime(2025, 2, d) for d in range(3, 10)]
    use = job.sites("Date=when | Hospital=name | Bags used", 1, when=days)
    return job, book(
        Transport=job.lanes("Laundry=tail | Hospital=head | £ per bag"),
        Laundries=job.sites("Laundry=name | Max bags/day=most | Wash cost=vertex_costs", 0),
        Usage=use,
        Penalties=job.sites("Hospital=name | Emergency purchase price=shortage", 1),
    )


@expect()
def test_spanish_fruit():
    job = Job("Huelva, Almería, Murcia > Madrid, Perpiñán, Milán")
    lanes = job.lanes(
        "Origen=tail | Destino=head | Km=km | Camiones máx.=capacity | Enero | Febrero | Marzo | Media=mean"
    )
    return job, book(
        Tarifas=lanes,
        Almacenes=job.sites("Almacén=name | Disponible=most", 0),
        Clientes=job.sites("Cliente=name | Pedido=demand", 1),
    )


@expect()
def test_mine_haul():
    job = Job("Pit N, Pit S > Crusher 1, Crusher 2 > ROM pad, Leach pad")
    hours = [time(h) for h in (6, 10, 14, 18)]
    log = job.lanes(
        "Shift start=when | Load point=tail | Dump point=head | Truck=carrier | Cycle time (min)", when=hours
    )
    return job, book(
        Cycles=log,
        Targets=job.sites("Location=name | Blasted (kt)=supply | Feed target (kt)=demand | Max feed (kt)=throughput"),
    )


@expect()
def test_furniture_scenario_sheets():
    job = Job("Poznań, Vilnius > Malmö, Kassel > Oslo, Paris, Milan")
    sheets = {
        name: job.lanes("From=tail | To=head | Max m3=capacity | EUR/m3", start=i)
        for i, name in enumerate(["Base", "Port strike", "Driver shortage", "Peak demand"])
    }
    sheets |= {
        "Read me": [["Rates from the 2025 tender"], ["Owner", "Logistics"]],
        "Sites": job.sites("Site=name | Country=text | Output=supply | Handling limit=throughput | Sales=demand"),
    }
    return job, rmcif.read(save("tender.xlsx", sheets), sheet="*")


@expect()
def test_textbook_one_sheet():
    job = Job("Seattle, San Diego > New York, Chicago, Topeka")
    rows = [
        ["Cannery model"],
        [],
        ["Plants"],
        *job.sites("Plant=name | Capacity (cases)=most", 0),
        [],
        ["Markets"],
        *job.sites("Market=name | Demand (cases)=demand", 1),
        [],
        ["Freight, $ per case"],
        *job.matrix(),
    ]
    return job, book(Sheet1=rows)


@expect(warns=["ULDs"])
def test_air_cargo_two_headers():
    job = Job("HKG, PVG > ANC, DXB > ORD, FRA, AMS")
    _, *rows = job.lanes("a=tail | b=head | c=capacity | d | e | f")
    top = [["Lane", None, "Allotment", "Rate USD/kg", None, None], ["From", "To", "ULDs", "Low", "Shoulder", "Peak"]]
    return job, book(
        Rates=[*top, *rows],
        Stations=job.sites("IATA=name | Export=supply | Import=demand | Latitude=lat | Longitude=lon"),
    )


@expect()
def test_french_wine():
    job = Job("Bordeaux, Reims > Entrepôt Nord, Entrepôt Sud > Lille, Lyon, Nîmes")
    lanes = job.lanes(
        "Départ=tail | Arrivée=head | Délai (j)=few | Palettes maxi=capacity | Coût normal | Coût grève | Coût canicule"
    )
    return job, book(
        Trajets=lanes, Sites=job.sites("Site=name | Production=supply | Capacité=throughput | Commandes=demand")
    )


@expect()
def test_coal_three_matrices():
    job = Job("Mine A, Mine B > Port 1, Port 2 > Plant X, Plant Y, Plant Z")
    return job, book(
        Rail=job.matrix("Mine", "Output=supply"),
        Sea=job.matrix("Port", None, "Burn requirement", stage=1),
        Ports=job.sites("Port=name | Shiploader limit=throughput | Port dues=vertex_costs", 1),
    )


@expect(asks="'NM'")
def test_wind_farm_parts():
    job = Job("Esbjerg, Hull > Hornsea, Dogger, Moray")
    lanes = job.lanes(
        "Base port=tail | Wind farm=head | NM=km | Vessel=carrier | "
        "Deck slots=capacity | Calm | Moderate | Rough | Weather risk=share"
    )
    today = [
        ["From", "To", "Sets per month"],
        *(row for row in job.lanes("a=tail | b=head | c=current")[:0:-1] if row[2]),
    ]
    path = save(
        "ops.xlsx",
        {
            "Charter": lanes,
            "As is": today,
            "Ports": job.sites("Port=name | Blade sets in stock=most", 0),
            "Farms": job.sites("Farm=name | Sets needed=demand", 1),
        },
    )
    return job, rmcif.read(path, current=path)


@expect()
def test_snow_removal():
    job = Job("Sector 1, Sector 2, Sector 3, Sector 4 > Quarry dump, Sewer chute")
    rows = job.matrix("Sector / Site", "Snow (000 m3)=supply", "Site capacity")
    return job, book(Costs=[*rows, [], ["Source: public works, 2024"]])


@expect(warns=["Feed (t)", "Birds"])
def test_poultry_feed():
    job = Job("Mill 1, Mill 2 > Farm 11, Farm 12, Farm 13")
    days = job.lanes(
        "Mill=tail | Farm=head | Distance=km | Monday | Tuesday | Wednesday | Thursday | Friday | Week=total"
    )
    return job, book(
        Delivery=days,
        Mills=job.sites("Mill=name | Min run (t)=min_supplies | Max run (t)=most | Milling £/t=vertex_costs", 0),
        Farms=job.sites("Farm=name | Birds=number | Feed (t)=demand", 1),
    )


@expect()
def test_lng_cargoes():
    job = Job("Ras Laffan, Sabine Pass, Bonny > Zeebrugge, Futtsu, Dahej")
    log = job.lanes(
        "Case=when | Load port=tail | Discharge port=head | "
        "Voyage days=few | Max cargoes=capacities | Shipping cost $/MMBtu",
        when=["Suez open", "Suez shut", "Panama drought"],
    )
    return job, book(Voyages=log, Book=job.sites("Port=name | Long=supply | Short=demand"))


@expect()
def test_soft_drinks_tender():
    job = Job("Wakefield, Sidcup > Daventry RDC, Livingston RDC > Asda, Tesco, Morrisons")
    lanes = job.lanes(
        "Lane #=number | Origin name=tail | Destination name=head | Mode=carrier | Transit (d)=few | "
        "Min commitment=lower | Max loads / wk=capacity | Base rate | Fuel +15% | Peak season | Mean=mean"
    )
    return job, book(
        **{
            "Cover": [["Network review"], ["Version", 3], ["Date", date(2025, 1, 6)]],
            "1. Lanes": [["Lane rates"], ["GBP per load"], [], *lanes],
            "2. Factories": job.sites(
                "Factory=name | Min weekly output=min_supplies | Max weekly output=most | Variable cost=vertex_costs", 0
            ),
            "3. RDCs": job.sites("RDC=name | Dock doors=few | Max loads handled=throughput", 1),
            "4. Customers": job.sites("Customer=name | Region=text | Loads per week=demand", 2),
        }
    )


@expect(asks="surplus=True")
def test_power_zones():
    job = Job("NO2, SE3, DK1 > DE, NL, GB")
    lanes = job.lanes(
        "From zone=tail | To zone=head | Capacity summer=capacities | "
        "Capacity winter=capacities | Price summer | Price winter"
    )
    return job, book(Interconnectors=lanes, Zones=job.sites("Zone=name | Generation MW=most | Load MW=demand"))


@expect(warns=["Scripts to mark"])
def test_exam_markers():
    job = Job("Dr Amin, Dr Berg, Dr Cole > Algebra, Biology, Chemistry, Drama", whole=True)
    return job, book(Sheet1=[["Minutes per script"], *job.matrix("Marker", "Max scripts=most", "Scripts to mark")])


@expect()
def test_fertiliser_uncertain():
    job = Job("Ince, Billingham > Norfolk, Devon, Angus")
    seasons = ["Early spring", "Normal", "Late spring"]
    need = job.sites(
        "Scenario=when | Merchant=name | Tonnes | Lost sale £/t=shortage | Carry-over £/t=leftover", 1, when=seasons
    )
    return job, book(
        Haulage=job.lanes("Works=tail | Merchant=head | " + " | ".join(seasons)),
        Works=job.sites("Works=name | Capacity=most", 0),
        Orders=need,
        Odds=[["Scenario", "Likelihood"], *zip(seasons, [0.2, 0.5, 0.3], strict=True)],
    )


@expect()
def test_rail_wagons():
    job = Job("Yard Mannheim, Yard Maschen > Works Ulm, Works Kiel, Works Jena")
    lanes = job.lanes("Relation=lane | Tarif-km=km | Trassen max.=capacity | Preis 2024 | Preis 2025 | Preis 2026")
    return job, book(Relationen=lanes, Bahnhöfe=job.sites("Bahnhof=name | Leerwagen=supply | Bestellung=demand"))


@expect()
def test_fish_landings():
    job = Job("Vigo, Bergen, Peterhead > Boulogne, Urk > Rungis, Billingsgate")
    sheets = {
        month: [
            [f"Reefer rates, {month}"],
            [],
            *job.lanes("Loading place=tail | Unloading place=head | Haulier=carrier | Days=few | €/pallet", start=i),
        ]
        for i, month in enumerate(["Jan", "Feb", "Mar"])
    }
    sheets["Volumes"] = job.sites("Place=name | Landed=supply | Cold store capacity=throughput | Sold=demand")
    return job, rmcif.read(save("reefer.xlsx", sheets), sheet="*")


@expect()
def test_garden_centres():
    job = Job("Nursery Kent, Nursery Fife > Crossdock > Bath, Ely, Ripon, Truro")
    lanes = job.lanes(
        "Ref=id | Ship from=tail | Deliver to=head | Haulier=carrier | Road miles=km | Trolleys allowed=capacity | "
        "Mar | Apr | May | Jun | 4-mth avg=mean | Lead (days)=few"
    )
    return job, book(
        Rates=lanes,
        Nurseries=job.sites("Nursery=name | Can supply=most | Lat=lat | Lng=lon", 0),
        Crossdocks=job.sites("Name=name | Can handle=throughput | Lat=lat | Lng=lon", 1),
        Centres=job.sites("Garden centre=name | Needs=demand | Lat=lat | Lng=lon", 2),
    )


@expect()
def test_ski_instructors():
    job = Job("Anna, Beat, Carlo, Dora > Group red, Group blue, Private 1", whole=True)
    job.supplies = dict.fromkeys(job.tiers[0], 1) | dict.fromkeys(job.tiers[1], -1)
    sheets = {name: job.matrix("", scenario=i) for i, name in enumerate(["Sun", "Fog", "Lifts closed"])}
    return job, rmcif.read(save("walk.xlsx", sheets), sheet="*", assign=True)


@expect()
def test_semiconductors():
    job = Job("Fab 12, Fab 18 > OSAT Penang, OSAT Cebu > Austin, Munich")
    rates = job.lanes("From site=tail | To site=head | Baseline | Typhoon | Export controls")
    sites = job.sites(
        "Site=name | Role=type | Wafer starts=supply | "
        "Test capacity=throughput | Test cost=vertex_costs | Backlog=demand",
        types=["Fab", "Assembly", "Customer"],
    )
    return job, book(Sheet1=rates, Sheet2=sites)


@expect()
def test_ice_cream():
    job = Job("Gloucester > Brighton, Blackpool, Skegness, Tenby")
    sales = job.sites(
        "Kiosk=name | Cold | Mild | Hot | Heatwave | Margin lost per tub=shortage | Write-off per tub=leftover", 1
    )
    return job, book(
        Delivery=job.lanes("Factory=tail | Kiosk=head | Cost per tub"),
        Factory=job.sites("Factory=name | Max tubs=most", 0),
        Forecast=sales,
    )


@expect()
def test_newspapers():
    job = Job("Broxbourne, Knowsley > Wholesaler A, Wholesaler B, Wholesaler C")
    head, *rows = job.matrix("Print site", "Print run=supply", "Copies ordered")
    rows = [[*row, None][: len(head)] for row in rows]
    rows[-1][-1] = sum(rows[-1][1:-1])
    return job, book(
        **{
            "Notes": [["Costs are pence per bundle"]],
            "Trunking": [[], [None, "Trunking costs"], [], *([None, *row] for row in (head, *rows))],
        }
    )


@expect(warns=["Payload t"])
def test_tyre_distribution():
    job = Job("Dębica, Amiens > Hub Hanau, Hub Lyon > Dealer N, Dealer S, Dealer E")
    lanes = job.lanes(
        "No.=number | From plant/hub=tail | To hub/dealer=head | Truck type=carrier | Payload t=few | "
        "Trucks/wk limit=capacity | Rate Jan | Rate Feb | Rate Mar | Rate avg=mean | Valid until=date"
    )
    return job, book(
        Lanes=[["Lane master", None, None, "Updated", date(2025, 4, 1)], [], *lanes, [], ["Rates exclude VAT"]],
        Plants=[*job.sites("Plant=name | City=text | Weekly capacity=most", 0)],
        Hubs=job.sites("Hub=name | Weekly capacity=throughput | Cost per tyre=vertex_costs", 1),
        Dealers=job.sites("Dealer=name | Weekly orders=demand", 2),
    )


@expect()
def test_harvest_crews():
    job = Job("Crew 1, Crew 2, Crew 3 > Block A, Block B, Block C", whole=True)
    job.supplies = dict.fromkeys(job.tiers[0], 1) | dict.fromkeys(job.tiers[1], -1)
    return job, rmcif.read(save("hours.xlsx", {"Hours": [["Hours to pick"], *job.matrix("Crew")]}), assign=True)


@expect(asks="DN")
def test_district_heating():
    job = Job("CHP, Boiler house > Pump 1, Pump 2 > Estate, Hospital, Campus")
    pipes = job.lanes(
        "Section=id | Start=tail | End=head | DN=many | Max MW=capacity | Heat loss W/m=few | Mild | Cold | Extreme"
    )
    return job, book(
        Network=pipes, Nodes=job.sites("Node=name | X=lon | Y=lat | Installed capacity=most | Peak load=demand")
    )


@expect()
def test_spare_parts_history():
    job = Job("Memphis, Venlo > Site 1, Site 2")
    job.scenarios = 6
    rows = [
        ["Invoice month", *(f"{tail} to {head}" for tail, head in job.arcs)],
        *([date(2025, month + 1, 1), *job.costs[month]] for month in range(6)),
    ]
    return job, book(
        Freight=[*rows, ["Average", *job.costs[:6].mean(axis=0)]],
        Stock=job.sites("Warehouse=name | On hand=most", 0),
        Orders=job.sites("Site=name | Qty=demand", 1),
    )


@expect()
def test_sand_dredging():
    job = Job("Bank 1, Bank 2 > Wharf A, Wharf B, Wharf C")
    blocks = [
        [f"{name} (£/t)", *row[1:]] if not at else row
        for i, name in enumerate(["Neap", "Spring"])
        for at, row in enumerate(job.matrix(scenario=i))
    ]
    return job, book(
        Costs=blocks,
        Licences=job.sites("Area=name | Licensed tonnage=most", 0),
        Wharves=job.sites("Wharf=name | Sales plan=demand", 1),
    )


@expect()
def test_beer_festival():
    job = Job("Brewery A, Brewery B > Tent 1, Tent 2, Tent 3")
    need = job.sites("Tent=name | Rain | Cloud | Sun | Average=few", 1)
    return job, book(
        Carts=job.matrix("Cost per barrel"),
        Breweries=job.sites("Brewery=name | Barrels available=most", 0),
        **{
            "Demand by weather": need,
            "Prices": job.sites("Tent=name | Shortage cost=shortage | Leftover cost=leftover", 1),
        },
    )


@expect()
def test_asphalt():
    job = Job("Plant East, Plant West > A14 J3, M11 J9, High St")
    return job, book(
        Sheet1=[
            ["Haulage"],
            *job.lanes("Plant=tail | Job=head | Day rate | Night rate"),
            [],
            ["Plants"],
            *job.sites("Plant=name | Max tonnes=most | Mix cost=vertex_costs", 0),
            [],
            ["Jobs"],
            *job.sites("Job=name | Tonnes required=demand", 1),
        ]
    )


@expect()
def test_mail_sacks():
    job = Job("MC North, MC South > Rail hub, Air hub > DO 1, DO 2, DO 3")
    sheets = {
        "Inward": job.matrix("Mail centre"),
        "Outward": job.matrix("Hub", stage=1),
        "Mail centres": job.sites("Mail centre=name | Sacks posted=supply", 0),
        "Offices": job.sites("Office=name | Sacks due=demand", 2),
    }
    return job, book(**sheets)


@expect()
def test_brazilian_soy():
    job = Job("Sorriso, Rio Verde > Santos, Paranaguá, Itaqui")
    rows = job.lanes("Origem=tail | Destino=head | Distância=km | Capacidade=capacity | Safra | Entressafra")
    return job, book(
        Fretes=rows,
        Origens=job.sites("Origem=name | Oferta=supply", 0),
        Portos=job.sites("Porto=name | Demanda=demand", 1),
    )


@expect()
def test_frozen_foods():
    job = Job("Grimsby, Wisbech > Cold store 1, Cold store 2 > Aldi, Lidl, Iceland")
    lanes = job.lanes(
        "Collection=tail | Delivery=head | Transit hrs=few | Pallet spaces=capacity | "
        "Spring | Summer | Autumn | Winter | Year average=mean"
    )
    return job, book(
        Transport=lanes,
        Factories=job.sites("Factory=name | Pallets produced=supply", 0),
        Storage=job.sites("Cold store=name | Max pallets in=throughput | RH&D charge=vertex_costs", 1),
        Retailers=job.sites("Retailer=name | Pallets ordered=demand", 2),
    )


@expect()
def test_salmon_smolt():
    job = Job("Hatchery 1, Hatchery 2 > Loch A, Loch B, Loch C")
    sheets = {
        name: job.matrix("£ per tank", "Tanks ready=supply", "Tanks needed", scenario=i)
        for i, name in enumerate(["Calm", "Gale", "Ferry off"])
    }
    return job, rmcif.read(save("wellboat.xlsx", sheets | {"Notes": [["Prices from March"]]}), sheet="*")


@expect()
def test_lab_samples():
    job = Job("GP 1, GP 2, GP 3 > Lab Central, Lab East")
    rows = job.lanes(
        "Sending site=tail | Receiving lab=head | Boxes per van (max)=capacity | AM cost | PM cost | Weekend cost"
    )
    return job, book(Routes=rows, Volumes=job.sites("Site=name | Supply=supply | Demand=demand | Opening hours=few"))


@expect()
def test_stage_equipment():
    job = Job("Warehouse N, Warehouse S > Arena 1, Arena 2, Arena 3")
    lanes = job.lanes(
        "Leg=id | From=tail | To=head | Trucks (min)=lower | Trucks (max)=capacity | Quote | Quote with overtime"
    )
    today = job.lanes("Leg=id | Trucks booked=current")
    return job, rmcif.read(
        save("tour.xlsx", {"Legs": lanes, "Kit": job.sites("Place=name | Trucks of kit=supply/demand")}),
        current=save("booked.csv", today),
    )
