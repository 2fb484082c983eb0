"""Jobs from many trades, laid out in text files and frames as their planners might keep them. All are made up."""

import pandas as pd
import polars as pl
from trades import Job, expect, save

import rmcif


def _frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


@expect(warns=["TT (d)"])
def test_empty_containers():
    job = Job("NLRTM, DEHAM, BEANR > CNSHA, SGSIN, KRPUS")
    lanes = job.lanes(
        "POL=tail | POD=head | Service=carrier | TT (d)=few | Allocation TEU=capacity | Q1 | Q2 | Q3 | Q4 | FY avg=mean"
    )
    ports = job.sites("Port=name | Surplus=supply | Deficit=demand")
    return job, rmcif.read(save("rates.csv", lanes), supplies=save("ports.csv", ports))


@expect()
def test_dairy_in_german():
    job = Job("Hof Müller, Hof Özdemir, Gut Weißdorn > Molkerei Nord, Molkerei Süd > Köln, Mainz, Trier")
    lanes = job.lanes("Von=tail | Nach=head | Entfernung=km | Höchstmenge=capacity | Kosten Sommer | Kosten Winter")
    sites = job.sites("Standort=name | Liefermenge=supply | Bedarf=demand | Durchsatz=throughput")
    return job, rmcif.read(save("strecken.csv", lanes, ";"), supplies=save("orte.csv", sites, ";"))


@expect()
def test_school_buses():
    job = Job("Area 1, Area 2, Area 3, Area 4 > Lincoln, Roosevelt, Kennedy", whole=True)
    rows = job.matrix("Neighborhood", "Pupils=supply", "Places")
    return job, rmcif.read(save("bus.csv", [*rows, [], ["Costs are dollars per pupil per year"]]))


@expect()
def test_bakery():
    job = Job("Bakehouse, Unit 7 > High St, Station Kiosk, Market, Campus")
    lanes = job.lanes("Bakery=tail | Shop=head | Cost per tray")
    sales = job.sites("Shop=name | Mon | Tue | Wed | Thu | Fri | Sat | Lost margin=shortage | Waste cost=leftover", 1)
    ovens = job.sites("Bakery=name | Oven capacity (trays)=most", 0)
    return job, rmcif.read(save("van.csv", lanes), supplies=save("ovens.csv", ovens), demands=save("sales.csv", sales))


@expect(warns=["Skill level"])
def test_field_engineers():
    job = Job("Ana, Bo, Cy, Dee > Ticket 101, Ticket 102, Ticket 103, Ticket 104, Ticket 105", whole=True)
    job.supplies = dict.fromkeys(job.tiers[0], 1) | dict.fromkeys(job.tiers[1], -1)
    rows = job.lanes(
        "Engineer=tail | Ticket=head | Skill level=few | Best case (min) | Likely (min) | Worst case (min)"
    )
    return job, rmcif.read(save("jobs.csv", rows), assign=True)


@expect()
def test_car_rental():
    job = Job("Airport, Downtown > Beach, Ski resort, Old town", whole=True)
    rows = [["Season", "From", *job.tiers[1]]]
    for i, season in enumerate(["Low", "High", "Holiday"]):
        rows += [[season, *row] for row in job.matrix(scenario=i)[1:]]
    return job, rmcif.read(
        save("moves.csv", rows),
        supplies=save("fleet.csv", job.sites("Branch=name | Spare cars=supply | Cars short=demand")),
    )


@expect(warns=["RPM"])
def test_postcodes():
    job = Job("10115, 20095 > 50667, 60311, 80331")
    lanes = job.lanes(
        "Origin ZIP=tail | Dest ZIP=head | Origin city=carrier | Miles=km | RPM=share | 2024-Q3 | 2024-Q4 | 2025-Q1"
    )
    return job, rmcif.read(
        save("bid.csv", lanes), supplies=save("nodes.csv", job.sites("ZIP=name | Loads out=supply | Loads in=demand"))
    )


@expect()
def test_sugar_beet():
    job = Job("Farm A, Farm B, Farm C > Bury, Cantley, Newark")
    rows = job.lanes("Grower=tail | Factory=head | Oct | Nov | Dec | Jan | Season avg=mean")
    money = [rows[0], *([*row[:2], *(f"£{x:,.2f}" for x in row[2:])] for row in rows[1:])]
    return job, rmcif.read(
        save("haul.csv", money),
        supplies=[
            save("growers.csv", job.sites("Grower=name | Tonnage=supply", 0)),
            save("factories.csv", job.sites("Factory=name | Slice capacity=demand", 1)),
        ],
    )


@expect()
def test_data_centres():
    job = Job("fra1, ams3 > ix-lon, ix-par > eu-west, eu-south, uk")
    links = job.lanes("link_id=number | a_end=tail | z_end=head | bandwidth_gbps=capacity | p50_ms | p95_ms | p99_ms")
    return job, rmcif.read(
        save("links.csv", links),
        supplies=save("pops.csv", job.sites("pop=name | egress_gbps=supply | ingress_gbps=demand")),
    )


@expect()
def test_referees():
    job = Job("Okafor, Lindqvist, Marsh > Match 1, Match 2, Match 3", whole=True)
    job.supplies = dict.fromkeys(job.tiers[0], 1) | dict.fromkeys(job.tiers[1], -1)
    files = [
        save(f"{name}.csv", job.matrix("Referee", scenario=i), ";")
        for i, name in enumerate(["by car", "by train", "rail strike"])
    ]
    return job, rmcif.read(files, assign=True)


@expect()
def test_library_books():
    job = Job("Central, Annex > Sorting > Eastside, Westside, Mobile 1")
    lanes = job.lanes("Route=lane | Totes per run (max)=capacity | Term time | Holidays | Notes=carrier")
    return job, rmcif.read(
        save("runs.csv", lanes),
        supplies=save("branches.csv", job.sites("Branch=name | Totes out=supply | Totes in=demand")),
    )


@expect()
def test_aggregates_turned():
    job = Job("Quarry A, Quarry B, Wharf C > Site 1, Site 2, Site 3, Site 4")
    rows = job.matrix("Job site", "Available=most", "Tonnes required")
    rows[-1].append(None)
    return job, rmcif.read(save("stone.csv", [list(column) for column in zip(*rows, strict=True)]))


@expect(warns=["Travel hrs"])
def test_vaccines():
    job = Job("National store > Region N, Region S > Clinic 1, Clinic 2, Clinic 3")
    lanes = job.lanes(
        "Supplying facility=tail | Receiving facility=head | Cold boxes max=capacity | "
        "Travel hrs=few | Cost_dry | Cost_wet"
    )
    need = job.sites("Facility=name | Demand_dry | Demand_wet | Stockout cost=shortage | Wastage cost=leftover", 2)
    stores = job.sites("Facility=name | Opening stock=most | Cold room capacity=throughput", 0, 1)
    return job, rmcif.read(save("legs.csv", lanes), supplies=save("stores.csv", stores), demands=save("need.csv", need))


@expect(warns=["Loads last month"])
def test_scrap_metal():
    job = Job("Yard 1, Yard 2, Yard 3 > Mill X, Mill Y")
    rows = job.lanes(
        "Pickup=tail | Dropoff=head | Min loads=lower | Max loads=capacity | "
        "Loads last month=few | Jan 25 | Feb 25 | Mar 25 | Total=total"
    )
    rows.append(["TOTAL", None, *(sum(row[i] for row in rows[1:]) for i in range(2, 9))])
    return job, rmcif.read(
        save("lanes.csv", rows),
        supplies=save("yards.csv", [*job.sites("Location=name | Scrap on hand=most | Melt need=demand")]),
    )


@expect()
def test_bike_share():
    job = Job("3186, 3203, 3195 > 3269, 3276, 3211", whole=True)
    log = job.lanes(
        "start_station_id=tail | end_station_id=head | "
        "hod=when | mean_travel_time | standard_deviation_travel_time=few",
        when=[7, 8, 9, 17, 18],
    )
    return job, rmcif.read(
        save("times.csv", log),
        supplies=save(
            "stations.csv",
            job.sites("station_id=name | docks=number | excess_bikes=supply | bikes_needed=demand | lat=lat | lng=lon"),
        ),
    )


@expect()
def test_ecommerce_returns():
    job = Job("Store 1, Store 2, Store 3 > Returns DC, Outlet")
    lanes = job.lanes("Store=tail | DC=head | Cages/day cap=capacity | Jan | Feb | Mar")
    return job, rmcif.read(
        save("returns.csv", lanes), supplies=save("sites.csv", job.sites("Site=name | Supply=supply | Demand=demand"))
    )


@expect()
def test_food_bank_pivot():
    job = Job("Tesco DC, Farm Co-op > Pantry 1, Pantry 2, Shelter")
    log = _frame(job.lanes("donor=tail | agency=head | month=when | cost", when=["2025-01", "2025-02", "2025-03"]))
    wide = log.pivot_table(index=["donor", "agency"], columns="month", values="cost")
    return job, rmcif.Instance.from_frame(
        wide, supplies=_frame(job.sites("org=name | lbs_donated=supply | lbs_requested=demand"))
    )


@expect()
def test_cash_in_transit():
    job = Job("Vault A, Vault B > ATM 001, ATM 002, ATM 003")
    need = job.sites("ATM=name | 2025-01-06 | 2025-01-13 | 2025-01-20 | 2025-01-27", 1)
    turned = [list(column) for column in zip(*need, strict=True)]
    turned[0][0] = "Week commencing"

    return job, rmcif.read(
        save("trips.csv", job.matrix("", "Cassettes available=most")), demands=save("use.csv", turned), shortage=300
    )


@expect(asks="'tail': ...")
def test_chemicals_sap():
    job = Job("1000, 2000 > 300451, 300452, 300467")
    lanes = job.lanes("Plnt=tail | Ship-To=head | Shp.Cond.=few | Valid From=date | Valid To=date | Amount")
    return job, rmcif.read(
        save("export.txt", lanes, "\t"),
        supplies=save("qty.txt", job.sites("Partner=name | Unrestricted=most | Open order qty=demand"), "\t"),
    )


@expect()
def test_nurse_float_pool():
    job = Job("Pool A, Pool B, Agency > ICU, ER, Surgery, Paeds")
    return job, rmcif.read(save("rota.csv", job.matrix("Hourly rate", "Nurses available=most", "Nurses needed")))


@expect()
def test_paper_rolls_parquet():
    job = Job("Kemi, Oulu > Lübeck, Antwerp > Paris, Milan")
    rows = job.lanes(
        "originLocationCode=tail | destinationLocationCode=head | maxTonnesPerWeek=capacity | "
        "leadTimeDays=few | costLow | costBase | costHigh"
    )
    pl.DataFrame(rows[1:], schema=rows[0], orient="row").write_parquet("lanes.parquet")
    return job, rmcif.read(
        "lanes.parquet",
        supplies=save(
            "nodes.csv",
            job.sites(
                "locationCode=name | maxSupply=most | "
                "maxThroughput=throughput | handlingCost=vertex_costs | demandTonnes=demand"
            ),
        ),
    )


@expect()
def test_ev_batteries_files():
    job = Job("Debrecen, Wrocław > Zwickau, Douai, Martorell")
    job.lanes("a=capacity")
    caps = iter(job.by_arc["capacity"])
    limits = [["", *job.tiers[1]], *([works, *(next(caps) for _ in job.tiers[1])] for works in job.tiers[0])]
    files = [
        save("costs.csv", job.matrix()),
        save("capacities.csv", limits),
        save("supply.csv", job.sites("Plant=name | Packs=supply", 0)),
        save("demand.csv", job.sites("Plant=name | Packs=demand", 1)),
    ]
    return job, rmcif.read(files)


@expect()
def test_soil_earthworks():
    job = Job("Cut 0+200, Cut 1+400, Borrow pit > Fill 0+800, Fill 2+100, Fill 2+900")
    return job, rmcif.read(save("haul.csv", job.matrix("From \\ To", "Cut volume=supply", "Fill volume")))


@expect()
def test_ambulances():
    job = Job("Station 1, Station 2, Station 3 > North, Centre, Docks", whole=True)
    rows = job.lanes("Base=tail | Zone=head | 00-06 | 06-12 | 12-18 | 18-24")
    return job, rmcif.read(
        save("mins.csv", rows),
        supplies=[
            save("bases.csv", job.sites("Base=name | Ambulances=supply", 0)),
            save("zones.csv", job.sites("Zone=name | Cover required=demand", 1)),
        ],
    )


@expect(asks="Afstand")
def test_dutch_tulips():
    job = Job("Lisse, Hoorn > Aalsmeer > Keulen, Parijs, Londen")
    lanes = job.lanes("Van=tail | Naar=head | Afstand=km | Max karren=capacity | Laag | Midden | Hoog")
    return job, rmcif.read(
        save("ritten.csv", lanes, ";"),
        supplies=save("locaties.csv", job.sites("Locatie=name | Aanbod=supply | Vraag=demand"), ";"),
    )


@expect(warns=["Pallets free", "Call-offs"])
def test_pallets_pool():
    job = Job("Depot A, Depot B > Cust 1, Cust 2, Cust 3")
    log = job.lanes(
        "Shipment no=number | Wk=when | Depot=tail | Customer=head | Pallets=many | Cost/pallet",
        when=[f"2025-W{w:02}" for w in range(1, 7)],
    )
    for i, row in enumerate(log[1:]):
        row[0] = 88000 + i
    return job, rmcif.read(
        save("tms.csv", log),
        supplies=save("balance.csv", job.sites("Location=name | Pallets free=most | Call-offs=demand")),
    )


@expect(asks="MVC")
def test_crude_oil():
    job = Job("Midland, Bakken > Cushing, Patoka > Houston, Whiting")
    pipes = job.lanes(
        "Receipt point=tail | Delivery point=head | Operator=carrier | "
        "Nameplate kb/d=capacity | MVC kb/d=lower | Committed tariff | Walk-up tariff"
    )
    return job, rmcif.read(
        save("pipes.csv", pipes),
        supplies=save("points.csv", job.sites("Point=name | Production kb/d=supply | Refinery runs kb/d=demand")),
    )


@expect(warns=["Richiesta", "Disponibilità"])
def test_italian_pasta():
    job = Job("Parma, Foggia > Milano, Roma, Napoli, Bari")
    return job, rmcif.read(
        save(
            "costi.csv",
            [["Costi di trasporto (€/t)"], *job.matrix("Stabilimento", "Disponibilità=most", "Richiesta")],
            ";",
        )
    )


@expect()
def test_municipal_compost():
    job = Job("Northside, Riverside, Old Town > Digester, Windrow site")
    days = [f"{d:02}/03/2025" for d in (3, 4, 5, 6)]
    log = job.lanes(
        "Collection day=when | District=tail | Plant=head | Vehicle=carrier | Distance km=km | Minutes", when=days
    )
    return job, rmcif.read(
        save("gps.csv", log),
        supplies=save("tonnes.csv", job.sites("Name=name | Arisings (t)=supply | Intake (t)=demand")),
    )


@expect()
def test_car_carriers():
    job = Job("Zeebrugge, Emden > Compound A, Compound B > Dealer 1, Dealer 2, Dealer 3")
    rows = job.lanes(
        "Origin=tail | Destination=head | Week=when | Decks available=capacities | Rate per car | Fuel index=share",
        when=[14, 15, 16],
    )
    return job, rmcif.read(
        save("rates.csv", rows),
        supplies=save(
            "cars.csv", job.sites("Location=name | Arrivals=supply | Parking spaces=throughput | Dealer orders=demand")
        ),
    )


@expect(warns=["Loss %"])
def test_irrigation():
    job = Job("Dam, Well field > Canal head > Orchards, Vines, Pasture")
    rows = job.lanes(
        "Channel=id | From node=tail | To node=head | Length m=many | Min flow=lower | "
        "Max flow=capacity | Loss %=share | Energy cost 2022 | Energy cost 2023 | Energy cost 2024"
    )
    return job, rmcif.read(
        save("channels.csv", rows),
        supplies=save("nodes.csv", job.sites("Node=name | Elevation=number | Inflow=supply | Entitlement=demand")),
    )


@expect()
def test_election_ballots():
    job = Job("Print A, Print B > County 1, County 2, County 3")
    files = [
        save(f"courier_{name}.csv", job.lanes("Sender=tail | Recipient=head | Price", start=i))
        for i, name in enumerate(["normal", "storm"])
    ]
    return job, rmcif.read(
        files, supplies=save("boxes.csv", job.sites("Party=name | Boxes printed=supply | Boxes required=demand"))
    )


@expect()
def test_moving_offices():
    job = Job("Floor 1, Floor 2 > Annex, Tower, Storage")
    rows = job.matrix("From / To", "Crates=supply", "Crates")
    return job, rmcif.read(save("move.tsv", rows, "\t"))


@expect()
def test_oxygen_cylinders():
    job = Job("Plant Lagos, Plant Kano > Clinic A, Clinic B, Clinic C")
    weeks = list(range(1, 9))
    use = job.sites("Facility=name | Epi week=when | Cylinders consumed", 1, when=weeks)
    return job, rmcif.read(
        save("trips.csv", job.lanes("Plant=tail | Facility=head | Naira per cylinder")),
        supplies=save("plants.csv", job.sites("Plant=name | Cylinders/week max=most", 0)),
        demands=save("use.csv", use),
        shortage=500,
    )


@expect()
def test_airline_crews():
    job = Job("LHR, MAN, EDI > AMS, CDG, DUB", whole=True)
    rows = job.lanes(
        "Dep=tail | Arr=head | Flight=id | STD=date | Seats available=capacity | Fare Y | Fare flex | Fare last minute"
    )
    return job, rmcif.read(
        save("deadhead.csv", rows),
        supplies=save("crew.csv", job.sites("Station=name | Crew surplus=supply | Crew shortfall=demand")),
    )


@expect()
def test_wood_chips():
    job = Job("Sågverk Mora, Sågverk Åre > Värmeverk Gävle, Värmeverk Umeå, Bruk Örnsköldsvik")
    rows = job.lanes("Från=tail | Till=head | Avstånd km=km | Max lass=capacity | Sommar | Vinter | Tjällossning")
    return job, rmcif.read(
        save("flis.csv", rows, ";"),
        supplies=save("platser.csv", job.sites("Plats=name | Tillgång=supply | Behov=demand"), ";"),
    )


@expect(warns=["Train slots per month", "Cars per train"])
def test_potash_rail():
    job = Job("Esterhazy, Rocanville > Vancouver, Portland, Saint John")
    rows = job.lanes(
        "Origin mine=tail | Export terminal=head | Railway=carrier | Cars per train=few | "
        "Train slots per month=capacity | 2022 | 2023 | 2024 | 3-yr average=mean"
    )
    return job, rmcif.read(
        save("rail.csv", rows),
        supplies=save("plan.csv", job.sites("Facility=name | Trains produced=supply | Trains nominated=demand")),
    )


@expect()
def test_home_care():
    job = Job("Carer 1, Carer 2, Carer 3 > Client A, Client B, Client C", whole=True)
    job.supplies = dict.fromkeys(job.tiers[0], 1) | dict.fromkeys(job.tiers[1], -1)
    log = job.lanes("Carer=tail | Client=head | Day=when | Travel mins", when=["Mon", "Tue", "Wed", "Thu", "Fri"])
    return job, rmcif.read(save("visits.csv", log), assign=True)


@expect()
def test_cocoa():
    job = Job("Abidjan, Tema > Amsterdam, Hamburg > Zürich, York")
    frame = pd.DataFrame(
        (rows := job.lanes("source=tail | target=head | key=few | max_teu=capacity | usd_p10 | usd_p50 | usd_p90"))[1:],
        columns=rows[0],
    )
    frame.to_csv("edges.csv")
    return job, rmcif.read(
        "edges.csv",
        supplies=save(
            "nodes.csv",
            job.sites(
                "id=name | kind=type | stock=most | demand=demand | lon=lon | lat=lat",
                types=["port", "port", "factory"],
            ),
        ),
    )


@expect(asks="Turndown minimum")
def test_hydrogen():
    job = Job("Electrolyser 1, Reformer > Cavern > Steelworks, Bus depot")
    rows = job.lanes(
        "From=tail | To=head | Cap. (kg/d)=capacity | "
        "Low power price | Mid power price | High power price | kgCO2e/kg=share"
    )
    return job, rmcif.read(
        save("h2.csv", rows),
        supplies=save(
            "sites.csv", job.sites("Asset=name | Turndown minimum=min_supplies | Nameplate=most | Offtake=demand")
        ),
    )


@expect(warns=["Insurance value"])
def test_museum_loans():
    job = Job("Store A, Store B > Gallery 1, Gallery 2")
    rows = job.lanes("Collect from=tail | Deliver to=head | Quote A | Quote B | Quote C | Insurance value=many")
    return job, rmcif.read(
        save("quotes.csv", rows), supplies=save("crates.csv", job.sites("Venue=name | Crates=supply/demand"))
    )


@expect(asks="Returns per week")
def test_phone_repairs():
    job = Job("Shop 1, Shop 2, Shop 3 > Repair Leeds, Repair Brno")
    return job, rmcif.read(
        save("courier.csv", job.lanes("Store=tail | Repair centre=head | Standard | Peak")),
        supplies=[
            save("shops.csv", job.sites("Store=name | Returns per week=supply", 0)),
            save("centres.csv", job.sites("Centre=name | Bench slots booked=demand", 1)),
        ],
    )


@expect()
def test_glass_recycling():
    job = Job("Bank 1, Bank 2, Bank 3 > Cullet North, Cullet South")
    rows = job.lanes("Pick-up=tail | Drop-off=head | Distance (mi)=km | Base | Diesel +20% | Diesel +40%")
    return job, rmcif.read(
        save("runs.csv", rows),
        supplies=save(
            "sites.csv", job.sites("Site=name | Postcode=text | Tonnes available=most | Tonnes wanted=demand")
        ),
    )


@expect(asks="'tail': ...")
def test_taxi_rebalancing():
    job = Job("132, 138, 161 > 48, 79, 236", whole=True)
    log = job.lanes("PULocationID=tail | DOLocationID=head | hour=when | trips=many | avg_minutes", when=[7, 8, 9])
    return job, rmcif.read(
        save("trips.csv", log),
        supplies=save("zones.csv", job.sites("LocationID=name | idle_cars=supply | requests=demand")),
    )


@expect(asks="is below the demand")
def test_vending_machines():
    job = Job("Depot 1, Depot 2 > Machine 101, Machine 102, Machine 103")
    sales = job.sites("Machine=name | Wk1 | Wk2 | Wk3 | Wk4 | Slots=few", 1)
    return job, rmcif.read(
        save("routes.csv", job.lanes("Depot=tail | Machine=head | Cost")),
        supplies=save("depots.csv", job.sites("Depot=name | Stock=most", 0)),
        demands=save("sales.csv", sales),
        shortage=99,
    )


@expect()
def test_bricks():
    job = Job("Works A, Works B > Merchant 1, Merchant 2, Merchant 3")
    head, *rows = job.matrix("Works", "Max packs=most", "Packs ordered")
    return job, rmcif.read(
        save(
            "bricks.csv",
            [
                ["Delivered price list"],
                ["Valid from", "1 April"],
                [],
                head,
                *([row[0], *(f"£{x}" for x in row[1:4]), row[4]] for row in rows[:-1]),
                rows[-1],
            ],
        )
    )


@expect(asks="Water level")
def test_barges():
    job = Job("Rotterdam, Antwerp > Duisburg, Mannheim > Basel, Stuttgart")
    rows = job.lanes(
        "Water level=when | From=tail | To=head | Max tonnes=capacities | Freight €/t",
        when=["Normal", "Low", "Very low"],
    )
    return job, rmcif.read(
        save("barges.csv", rows), supplies=save("ports.csv", job.sites("Port=name | Supply=supply | Demand=demand"))
    )


@expect()
def test_wool_bales():
    job = Job("Dubbo, Wagga > Sydney, Melbourne, Fremantle")
    files = [
        save(f"{year}.csv", [[f"Cartage {year}"], *job.matrix("$ per bale", scenario=i)])
        for i, year in enumerate([2022, 2023, 2024])
    ]
    return job, rmcif.read(
        files,
        supplies=[
            save("sheds.csv", job.sites("Shed=name | Bales=supply", 0)),
            save("sales.csv", job.sites("Centre=name | Bales=demand", 1)),
        ],
    )
