"""Optimal times and cost rates to 32 digits, from quadrature and series that share nothing with symrep."""

import symrep as sr

OPTIMA = [
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=2, scale=1), preventive_cost=1, failure_cost=10),
        "0.33645119125538827712932648610942",
        "6.0561214425969889883278767499696",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5),
        "493.04695759663410229160475356651",
        "0.0034620427387892685717856061405056",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=2.5, scale=1000000.0), preventive_cost=1, failure_cost=5),
        "493046.95759663410229160475356651",
        "0.0000034620427387892685717856061405056",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=2.5, scale=0.0001), preventive_cost=1, failure_cost=5),
        "0.000049304695759663410229160475356651",
        "34620.427387892685717856061405056",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=1.1, scale=100), preventive_cost=1, failure_cost=3),
        "3177.6529467398869140862695321369",
        "0.031090902378875106911656007396425",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=1.05, scale=100), preventive_cost=1, failure_cost=10),
        "456.40866288180111496063173859409",
        "0.10195288095554071950235875146694",
    ),
    (lambda: sr.AgeReplacement(sr.Weibull(shape=1, scale=100), preventive_cost=1, failure_cost=10), "inf", "0.1"),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=0.8, scale=100), preventive_cost=1, failure_cost=10),
        "inf",
        "0.08826101210566698059518257279626",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=40, scale=40), preventive_cost=1, failure_cost=1.1),
        "38.664826142757493555201594485953",
        "0.026606438515642467904300090817062",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=2, scale=100), preventive_cost=1, failure_cost=100000000.0),
        "0.010000000058333333840972227100943",
        "199.9999991666666651527777738244",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=3, scale=50), preventive_cost=1, failure_cost=1.05),
        "139.99040727896494900125484649601",
        "0.023516776956156579091993514057605",
    ),
    (lambda: sr.AgeReplacement(sr.Gamma(shape=2, scale=10), preventive_cost=1, failure_cost=1.9), "inf", "0.095"),
    (
        lambda: sr.AgeReplacement(sr.Gamma(shape=2, scale=10), preventive_cost=1, failure_cost=5),
        "13.051617731059627155399284846127",
        "0.2264763867478844545590573110013",
    ),
    (
        lambda: sr.AgeReplacement(sr.Lognormal(mu=3, sigma=0.4), preventive_cost=1, failure_cost=5),
        "10.741457079613459669779619232926",
        "0.11601701871476509916230027519213",
    ),
    (
        lambda: sr.AgeReplacement(sr.Lognormal(mu=3, sigma=0.8), preventive_cost=1, failure_cost=8),
        "7.4222686837920840594715911268192",
        "0.2427263783977323621565514831638",
    ),
    (
        lambda: sr.AgeReplacement(sr.LogLogistic(shape=4, scale=20), preventive_cost=1, failure_cost=6),
        "10.391875215646424837082736149576",
        "0.13074871117061362401473386210916",
    ),
    (
        lambda: sr.AgeReplacement(
            sr.Mixture([(0.2, sr.Weibull(shape=6, scale=10)), (0.8, sr.Weibull(shape=6, scale=50))]),
            preventive_cost=1,
            failure_cost=3,
        ),
        "37.011276974157194958117938848916",
        "0.053337366344407283496161061469138",
    ),
    (
        lambda: sr.AgeReplacement(
            sr.Mixture([(0.2, sr.Weibull(shape=6, scale=10)), (0.8, sr.Weibull(shape=6, scale=50))]),
            preventive_cost=1,
            failure_cost=30,
        ),
        "5.735370886764595012905498999244",
        "0.20993877858549371677451403718298",
    ),
    (
        lambda: sr.AgeReplacement(
            sr.Lifetime.from_hazard("0.05/sqrt(x) + 0.003*x**2"), preventive_cost=1, failure_cost=5
        ),
        "5.9719734393848665100628714863679",
        "0.50981462649475949971881685933975",
    ),
    (
        lambda: sr.OneCycleAgeReplacement(sr.Weibull(shape=3, scale=1), preventive_cost=1, failure_cost=50),
        "0.18947891466173294569831085655947",
        "7.9272096602778519301600467956584",
    ),
    (
        lambda: sr.OneCycleAgeReplacement(sr.Gamma(shape=3, scale=2), preventive_cost=1, failure_cost=10),
        "1.5438544838257907827130570900675",
        "1.0724570304536679863770724824285",
    ),
    (
        lambda: sr.OneCycleAgeReplacement(sr.Lognormal(mu=3, sigma=0.4), preventive_cost=2, failure_cost=9),
        "10.526079435414555950162256098419",
        "0.23433260683523979355520060337958",
    ),
    (
        lambda: sr.MinimalRepair(sr.Weibull(shape=2.5, scale=1000), preventive_cost=5, repair_cost=1),
        "1618.6445827673460992234950311896",
        "0.0051483404213950993186601598437795",
    ),
    (
        lambda: sr.MinimalRepair(
            sr.Weibull(shape=2, scale=10), preventive_cost=4, repair_cost=1, failure_cost=12, replace_probability=0.3
        ),
        "11.738635343712047078538694283355",
        "0.727795391310146918869399045568",
    ),
    (
        lambda: sr.TotalControl(
            units=100,
            failure_rate=1,
            success_probability=1,
            inspection_cost=1,
            replacement_cost=0,
            downtime_cost=0.0125,
        ),
        "2.994308347002122085013323235671",
        "1.1874109411989601761467815127031",
    ),
    (
        lambda: sr.TotalControl(
            units=50, failure_rate=0.2, success_probability=0.8, inspection_cost=30, replacement_cost=1, downtime_cost=2
        ),
        "1.8465730137347918645243871657278",
        "46.38823286800827828736151116771",
    ),
    (
        lambda: sr.PartialControl(
            units=50,
            sample_size=10,
            failure_rate=0.2,
            success_probability=0.8,
            inspection_cost=30,
            replacement_cost=1,
            downtime_cost=2,
        ),
        "1.4079047121682450381153661356103",
        "87.031543077274445542353570299566",
    ),
    (
        lambda: sr.CyclicControl(
            units=50,
            groups=5,
            failure_rate=0.2,
            success_probability=0.8,
            inspection_cost=30,
            replacement_cost=1,
            downtime_cost=2,
        ),
        "1.2012740501757287324586005241159",
        "80.384023890691083584315389410315",
    ),
    (
        lambda: sr.CyclicControl(
            units=50,
            groups=5,
            failure_rate=0.2,
            success_probability=0.8,
            inspection_cost=80,
            replacement_cost=1,
            downtime_cost=2,
        ),
        "inf",
        "100.0",
    ),
    (
        lambda: sr.AgeReplacement(sr.Weibull(shape=3, scale=60), preventive_cost=1, failure_cost=8, discount_rate=0.04),
        "28.433053371831759627292165809788",
        "0.038598189837750468996344719861968",
    ),
]
