$title Decokes of ethylene cracking furnaces
* The MINLP of Schulz, Bandoni and Diaz, Ind. Eng. Chem. Res. (2006). eqNN is the paper's equation NN.
*
* 1. The data, in the workbook's units. Each input stands once: change it there.
* 2. The paper's symbols, in the model's units: kt and TJ a week, k$, bar, and roughness times 1,000.
* 3. Bounds and big-M values. All follow from the data, unless the data set a big-M value.
* 4. Variables.  5. Equations.  6. Starting levels and the solve.  7. The results file.
*
* GAMS ignores letter case, so the paper's ff, fftot and fp are ffj, fftotj and fprod here.
* A sum over a set of one, as in sum(ethane, ...), picks that element.

*=== 1. Data ===

* The case 'Case 1: steady demand', written by gdp-furnaces 0.1.0.

Set t "weeks" / w1*w16 /;
Set j "components, most volatile first"
   / hydrogen, methane, ethylene, acetylene, ethane, propylene, propane, butylene, butane, pentane /;
Set jb(j) "by-products that have a yield correlation"
   / methane, acetylene, propylene, propane, butylene, butane, pentane /;
Set p "products" / ethylene, propylene, propane, butane, gasoline /;
Set c "columns" / demethanizer, deethanizer, C2splitter, depropanizer, C3splitter, debutanizer /;
Set h "furnaces" / H1, H2, H3, H4, H5, H6, H7, H8 /;

Alias (t, first, last);
Alias (j, jj);
Alias (c, cc);

*--- Furnaces

Parameter start_roughness(h) "Starting roughness"
   / H1 0.000642, H2 0.002112, H3 0.003053, H4 0.00257, H5 0.003456, H6 0.003876, H7 0.001097, H8 0.002434 /;
Parameter clean_roughness(h) "Clean roughness"
   / H1 0.000642, H2 0.000642, H3 0.000642, H4 0.000642, H5 0.000642, H6 0.000642, H7 0.000642, H8 0.000642 /;
Parameter coking_rate(h) "Coking rate (1/week)"
   / H1 0.000497, H2 0.00049, H3 0.0004821, H4 0.0004821, H5 0.000469, H6 0.000462, H7 0.000455,
     H8 0.000448 /;
Parameter max_roughness(h) "Maximum roughness"
   / H1 0.01, H2 0.01, H3 0.01, H4 0.01, H5 0.01, H6 0.01, H7 0.01, H8 0.01 /;
Parameter rated_load_t(h) "Rated load (t/week)"
   / H1 1900, H2 1900, H3 1900, H4 1900, H5 1900, H6 1900, H7 1900, H8 1900 /;
Parameter min_load_t(h) "Minimum load (t/week)"
   / H1 1520, H2 1520, H3 1520, H4 1520, H5 1520, H6 1520, H7 1520, H8 1520 /;
Parameter max_load_t(h) "Maximum load (t/week)"
   / H1 1900, H2 1900, H3 1900, H4 1900, H5 1900, H6 1900, H7 1900, H8 1900 /;
Parameter min_conversion(h) "Minimum conversion (fraction)"
   / H1 0.56, H2 0.56, H3 0.56, H4 0.56, H5 0.56, H6 0.56, H7 0.56, H8 0.56 /;
Parameter max_conversion(h) "Maximum conversion (fraction)"
   / H1 0.64, H2 0.64, H3 0.64, H4 0.64, H5 0.64, H6 0.64, H7 0.64, H8 0.64 /;
Parameter max_inlet_bar(h) "Maximum inlet pressure (bar); 0 is no limit"
   / H1 0, H2 0, H3 0, H4 0, H5 0, H6 0, H7 0, H8 0 /;
Parameter heat_base_gj(h) "Base heat load (GJ/week)" / H1 0, H2 0, H3 0, H4 0, H5 0, H6 0, H7 0, H8 0 /;
Parameter heat_per_week_gj(h) "Heat load per week of age (GJ/week)"
   / H1 100, H2 100, H3 100, H4 100, H5 100, H6 100, H7 100, H8 100 /;
Parameter heat_per_load_gj_per_t(h) "Heat load per tonne (GJ/t)"
   / H1 5.548, H2 5.548, H3 5.548, H4 5.548, H5 5.548, H6 5.548, H7 5.548, H8 5.548 /;
Parameter weeks_on_line(h) "Weeks on line (weeks)" / H1 0, H2 0, H3 0, H4 0, H5 0, H6 0, H7 0, H8 0 /;
Parameter cleanup_cost_usd(h) "Decoke cost ($)"
   / H1 20000, H2 20000, H3 20000, H4 20000, H5 20000, H6 20000, H7 20000, H8 20000 /;

*--- Settings

Scalars
   crew_limit      "Crew limit (furnaces)"  / 2 /
   peak_tolerance  "Peak tolerance"  / 0.00015 /
   bm1_weeks       "Big-M for time (weeks); 0 is derived"  / 0 /
   bm2_roughness   "Big-M for roughness; 0 is derived"  / 0 /
   bm3_gj          "Big-M for heat load (GJ/week); 0 is derived"  / 0 /
   bm4_bar         "Big-M for pressure (bar); 0 is derived"  / 0 /
   true_age        "1 if the heat load's clock starts at the coke's age, and not at weeks_on_line"  / 0 /;

*--- Plant

Scalars
   feed_price_usd_per_kg            "Feed price ($/kg)"  / 0.085 /
   feed_limit_t                     "Feed limit (t/week)"  / 7524 /
   fuel_price_usd_per_gj            "Fuel price ($/GJ)"  / 1.25 /
   residue_gas_price_usd_per_gj     "Residue gas price ($/GJ)"  / 1.643 /
   furnace_efficiency               "Furnace efficiency (fraction)"  / 0.9 /
   steam_gj_per_t                   "Steam fuel (GJ/t)"  / 4.6 /
   separation_gj_per_t              "Separation fuel (GJ/t)"  / 2.3 /
   separation_rise_per_bar          "Separation fuel rise (1/bar)"  / 0.002 /
   min_dilution                     "Minimum dilution (kg/kg)"  / 0.32 /
   max_dilution                     "Maximum dilution (kg/kg)"  / 0.38 /
   min_demethanizer_bar             "Minimum demethanizer pressure (bar)"  / 28 /
   max_demethanizer_bar             "Maximum demethanizer pressure (bar)"  / 32 /
   reference_demethanizer_bar       "Reference demethanizer pressure (bar)"  / 30 /
   outlet_pressure_bar              "Coil outlet pressure (bar)"  / 1.8 /
   outlet_rise_per_bar              "Coil outlet pressure rise (bar/bar)"  / 0.025 /
   reference_ethylene_ratio         "Reference ethylene ratio (mol/mol)"  / 1.3 /
   acetylene_to_ethylene            "Acetylene to ethylene (fraction)"  / 0.8 /
   ethane_start_t                   "Ethane starting stock (t)"  / 1500 /
   ethane_min_t                     "Ethane minimum stock (t)"  / 1500 /
   ethane_max_t                     "Ethane maximum stock (t)"  / 4000 /
   ethane_target_t                  "Ethane target stock (t)"  / 1500 /
   ethane_target_penalty_usd_per_t  "Ethane target penalty ($/t/week)"  / 1 /
   ethane_storage_usd_per_t         "Ethane storage cost ($/t)"  / 1 /
   compressor_limit_t               "Compressor limit (t/week); -1 is no limit"  / -1 /
   splitter_limit_t                 "C2 splitter limit (t/week); -1 is no limit"  / -1 /
   ethylene_recycle_share           "Ethylene recycle (fraction)"  / 0.01 /;

*--- Products

Parameter price_usd_per_kg(p) "Price ($/kg)"
   / ethylene 0.34, propylene 0.24815, propane 0.24815, butane 0.24815, gasoline 0.13851 /;
Parameter unmet_penalty_usd_per_t(p) "Unmet demand penalty ($/t)"
   / ethylene 100, propylene 10, propane 10, butane 10, gasoline 10 /;
Parameter start_stock_t(p) "Starting stock (t)"
   / ethylene 2800, propylene 100, propane 25, butane 100, gasoline 100 /;
Parameter min_stock_t(p) "Minimum stock (t)" / ethylene 1120, propylene 0, propane 0, butane 0, gasoline 0 /;
Parameter max_stock_t(p) "Maximum stock (t)"
   / ethylene 25000, propylene 1500, propane 500, butane 2000, gasoline 2000 /;
Parameter holding_usd_per_t(p) "Holding cost ($/t/week)"
   / ethylene 0.5, propylene 0.5, propane 0.5, butane 0.5, gasoline 0.5 /;
Parameter target_stock_t(p) "Target stock (t)"
   / ethylene 1120, propylene 0, propane 0, butane 0, gasoline 0 /;
Parameter target_penalty_usd_per_t(p) "Target penalty ($/t/week)"
   / ethylene 0.778, propylene 0, propane 0, butane 0, gasoline 0 /;
Parameter burns(p) "1 if its surplus may be burned"
   / ethylene 0, propylene 0, propane 0, butane 0, gasoline 0 /;
Parameter recycles(p) "1 if its surplus may be recycled (propane only)"
   / ethylene 0, propylene 0, propane 0, butane 0, gasoline 0 /;

*--- Components

Parameter feed_mole_fraction(j) "Share of fresh feed (mol/mol)"
   / hydrogen 0, methane 0.0038207, ethylene 0, acetylene 0, ethane 0.994139, propylene 0,
     propane 0.0020403, butylene 0, butane 0, pentane 0 /;
Parameter heating_value_gj_per_t(j) "Heating value (GJ/t)"
   / hydrogen 119.94, methane 50.03, ethylene 47.17, acetylene 48.28, ethane 47.51, propylene 45.78,
     propane 46.34, butylene 45.29, butane 45.72, pentane 45.34 /;
Parameter bm5_t(j) "Big-M for flow (t/week); 0 is derived"
   / hydrogen 0, methane 0, ethylene 0, acetylene 0, ethane 0, propylene 0, propane 0, butylene 0, butane 0,
     pentane 0 /;

*--- Coil pressure (f1), and the reference point

Scalars
   reference_roughness     "Reference roughness"  / 0.002 /
   reference_dilution      "Reference dilution (kg/kg)"  / 0.35 /
   reference_conversion    "Reference conversion (fraction)"  / 0.6 /
   reference_inlet_bar     "Reference inlet pressure (bar)"  / 3.5 /
   reference_outlet_bar    "Reference outlet pressure (bar)"  / 1.8 /
   drop_bar                "Pressure drop (bar)"  / 1.96 /
   drop_load               "Drop per load"  / 0.577 /
   drop_roughness          "Drop per roughness"  / 0.2648 /
   drop_roughness_squared  "Drop per roughness squared"  / 0.02505 /
   drop_dilution           "Drop per dilution"  / 1.241 /
   drop_conversion         "Drop per conversion"  / 0.2954 /
   drop_outlet             "Drop per outlet pressure (1/bar)"  / -0.2921 /
   propane_conversion      "Propane conversion (fraction)"  / 0.806 /
   propane_to_propylene    "Propane to propylene (fraction)"  / 0.35 /;

*--- By-products (f2)

Parameter selectivity(jb) "Selectivity (kg/kg)"
   / methane 0.06739, acetylene 0.006859, propylene 0.0151, propane 0.002851, butylene 0.02389,
     butane 0.005872, pentane 0.02643 /;
Parameter per_conversion(jb) "Selectivity per conversion"
   / methane 1.413, acetylene -2.222, propylene -1.487, propane 0.5201, butylene 2.017, butane 2.017,
     pentane 2.017 /;
Parameter per_bar(jb) "Selectivity per bar (1/bar)"
   / methane 0.2054, acetylene 0.009075, propylene 0.00141, propane 0.04004, butylene 0.2482, butane 0.2482,
     pentane 0.2482 /;
Parameter per_dilution(jb) "Selectivity per dilution"
   / methane -0.9913, acetylene 0.1559, propylene -0.4585, propane -0.2224, butylene -1.198, butane -1.198,
     pentane -1.198 /;
Parameter per_load(jb) "Selectivity per load"
   / methane -0.2378, acetylene 0.3056, propylene 0.3431, propane -0.139, butylene -0.3287, butane -0.3287,
     pentane -0.3287 /;

*--- Columns (f3)

Parameter light_loss(c) "Light key loss (fraction)"
   / demethanizer 0.002, deethanizer 0.0001, C2splitter 0.007, depropanizer 0.01, C3splitter 0.01,
     debutanizer 0.02 /;
Parameter light_loss_per_bar(c) "Loss per bar (1/bar)"
   / demethanizer 0, deethanizer 0, C2splitter 0, depropanizer 0, C3splitter 0, debutanizer 0 /;
Parameter light_loss_per_ratio(c) "Loss per ratio"
   / demethanizer 0, deethanizer 0, C2splitter 0.5, depropanizer 0, C3splitter 0, debutanizer 0 /;
Parameter heavy_slip(c) "Heavy key slip (fraction)"
   / demethanizer 0.003, deethanizer 0.01, C2splitter 0.0005, depropanizer 0.005, C3splitter 0.02,
     debutanizer 0.01 /;
Parameter heavy_slip_per_bar(c) "Slip per bar (1/bar)"
   / demethanizer -0.3, deethanizer 0, C2splitter 0, depropanizer 0, C3splitter 0, debutanizer 0 /;
Parameter heavy_slip_per_ratio(c) "Slip per ratio"
   / demethanizer 0, deethanizer 0, C2splitter 0, depropanizer 0, C3splitter 0, debutanizer 0 /;

*--- Weeks

Table demand_t(t,p) "Demand with the cargoes of ships (t in the week)"
           ethylene  propylene    propane     butane   gasoline
   w1          6160        118         28        230        200
   w2          6160        118         28        230        200
   w3          6160        118         28        230        200
   w4          6160        118         28        230        200
   w5          6160        118         28        230        200
   w6          6160        118         28        230        200
   w7          6160        118         28        230        200
   w8          6160        118         28        230        200
   w9          6160        118         28        230        200
   w10         6160        118         28        230        200
   w11         5600        118         28        230        200
   w12         5600        118         28        230        200
   w13         6160        118         28        230        200
   w14         6160        118         28        230        200
   w15         5600        118         28        230        200
   w16         5600        118         28        230        200;

Parameter weekly_price(p,t) "Price in the week ($/kg)";
weekly_price(p,t) = price_usd_per_kg(p);
Parameter weekly_feed_price(t) "In the week: Feed price ($/kg)";
weekly_feed_price(t) = feed_price_usd_per_kg;
Parameter weekly_feed_limit(t) "In the week: Feed limit (t/week)";
weekly_feed_limit(t) = feed_limit_t;
Parameter weekly_fuel_price(t) "In the week: Fuel price ($/GJ)";
weekly_fuel_price(t) = fuel_price_usd_per_gj;
Parameter weekly_crew_limit(t) "In the week: Crew limit (furnaces)";
weekly_crew_limit(t) = crew_limit;
Parameter weekly_compressor_limit(t) "In the week: Compressor limit (t/week); -1 is no limit";
weekly_compressor_limit(t) = compressor_limit_t;
Parameter weekly_splitter_limit(t) "In the week: C2 splitter limit (t/week); -1 is no limit";
weekly_splitter_limit(t) = splitter_limit_t;

*--- Calendar

Parameter outage(h,t) "1 if the furnace takes no feed in the week";
outage(h,t) = 0;
Parameter pinned(h,first,last) "1 if a decoke falls within these weeks, both included";
pinned(h,first,last) = 0;
Parameter forbidden(h,first,last) "1 if no decoke falls within these weeks, both included";
forbidden(h,first,last) = 0;

*--- Chemistry and the separation train, which no workbook changes

Scalars
   carbon_mass    "of an atom (kg/kmol)"  / 12.011 /
   hydrogen_mass  "of an atom (kg/kmol)"  / 1.008 /;
Parameter carbon_atoms(j) "in a molecule"
   / hydrogen 0, methane 1, ethylene 2, acetylene 2, ethane 2, propylene 3, propane 3, butylene 4, butane 4,
     pentane 5 /;
Parameter hydrogen_atoms(j) "in a molecule"
   / hydrogen 2, methane 4, ethylene 4, acetylene 2, ethane 6, propylene 6, propane 8, butylene 8,
     butane 10, pentane 12 /;
Parameter light_key(c,j) "a column's light key"
   / demethanizer.methane 1, deethanizer.ethane 1, C2splitter.ethylene 1, depropanizer.propane 1,
     C3splitter.propylene 1, debutanizer.butane 1 /;
Parameter heavy_key(c,j) "a column's heavy key"
   / demethanizer.ethylene 1, deethanizer.propylene 1, C2splitter.ethane 1, depropanizer.butylene 1,
     C3splitter.propane 1, debutanizer.pentane 1 /;
Parameter takes_gas(c) "c takes the cracked gas" / demethanizer 1 /;
Parameter takes_top(c,cc) "c takes the top product of cc"
   / C2splitter.deethanizer 1, C3splitter.depropanizer 1 /;
Parameter takes_bottom(c,cc) "c takes the bottom product of cc"
   / deethanizer.demethanizer 1, depropanizer.deethanizer 1, debutanizer.depropanizer 1 /;
Parameter from_top(p,c) "p is the top product of c"
   / ethylene.C2splitter 1, propylene.C3splitter 1, butane.debutanizer 1 /;
Parameter from_bottom(p,c) "p is the bottom product of c" / propane.C3splitter 1, gasoline.debutanizer 1 /;
Parameter main_component(p,j) "what p counts as, if burned or recycled"
   / ethylene.ethylene 1, propylene.propylene 1, propane.propane 1, butane.butane 1, gasoline.pentane 1 /;

*=== 2. The paper's symbols ===

Sets
   hydrogen(j)       "one component"  / hydrogen /
   methane(j)        "one component"  / methane /
   ethylene(j)       "one component"  / ethylene /
   acetylene(j)      "one component"  / acetylene /
   ethane(j)         "one component"  / ethane /
   propylene(j)      "one component"  / propylene /
   propane(j)        "one component"  / propane /
   demethanizer(c)   "one column"     / demethanizer /
   deethanizer(c)    "one column"     / deethanizer /
   C2splitter(c)     "one column"     / C2splitter /;

Parameters
   C1(h)             "roughness in week 0 (x 1,000)"
   C1clean(h)        "roughness of a clean coil (x 1,000)"
   C2(h)             "roughness gained in a week (x 1,000)"
   Rmax(h)           "highest roughness (x 1,000)"
   C3(h)             "base heat load (TJ/week)"
   C4(h)             "heat load for each week of age (TJ/week)"
   C5(h)             "heat load for the feed (TJ/kt)"
   A0(h)             "the heat load's age in week 0 (weeks)"
   Frated(h)         "rated load (kt/week)"
   Fmin(h)           "least load of a running furnace (kt/week)"
   Fmax(h)           "greatest load (kt/week)"
   demp(p,t)         "demand (kt/week)"
   MW(j)             "molar mass (kg/kmol)"
   xp(j)             "mass fraction in the fresh feed"
   same(j,jj)        "1 if both are the same component"
   fed(j)            "1 if the component can reach the feed header"
   overhead(c,j)     "1 if the component is the column's light key or lighter"
   nu(j,jj)          "change in j when a kg of jj is made: ethylene closes the carbon balance, hydrogen the mass"
   of_propane(jj)    "made of a kg of propane that cracks, before those balances are closed (kg)"
   per_propane(j)    "change in j for a kg of propane in the feed (kg)"
   per_acetylene(j)  "change in the C2 splitter's feed for a kg of acetylene that is hydrogenated (kg)";

C1(h)      = 1000*start_roughness(h);
C1clean(h) = 1000*clean_roughness(h);
C2(h)      = 1000*coking_rate(h);
Rmax(h)    = 1000*max_roughness(h);
C3(h)      = heat_base_gj(h)/1000;
C4(h)      = heat_per_week_gj(h)/1000;
C5(h)      = heat_per_load_gj_per_t(h);
A0(h)      = (1 - true_age)*weeks_on_line(h) + true_age*(C1(h) - C1clean(h))/C2(h);
Frated(h)  = rated_load_t(h)/1000;
Fmin(h)    = min_load_t(h)/1000;
Fmax(h)    = max_load_t(h)/1000;
demp(p,t)  = demand_t(t,p)/1000;

MW(j) = carbon_mass*carbon_atoms(j) + hydrogen_mass*hydrogen_atoms(j);
xp(j) = feed_mole_fraction(j)*MW(j)/sum(jj, feed_mole_fraction(jj)*MW(jj));
same(j,jj)$(ord(j) = ord(jj)) = 1;
overhead(c,j) = sum(jj$(ord(jj) + 1 > ord(j)), light_key(c,jj));

fed(j)$(xp(j) > 0) = 1;
fed(ethylene)$(sum(C2splitter, light_loss(C2splitter)) > 0) = 1;
fed(propylene)$(sum(deethanizer, heavy_slip(deethanizer)) > 0) = 1;
fed(j)$(sum(p, recycles(p)*main_component(p,j)) > 0) = 1;

nu(j,jj)        = same(j,jj);
nu(ethylene,jj) = -(carbon_atoms(jj)/MW(jj))/(carbon_atoms(ethylene)/MW(ethylene));
nu(hydrogen,jj) = -1 - sum(ethylene, nu(ethylene,jj));

of_propane(propane)   = -1;
of_propane(propylene) = propane_to_propylene*MW(propylene)/sum(propane, MW(propane));
of_propane(methane)   = (1 - propane_to_propylene)*MW(methane)/sum(propane, MW(propane));
per_propane(j)        = propane_conversion*sum(jj, nu(j,jj)*of_propane(jj));

per_acetylene(acetylene) = -1;
per_acetylene(ethylene)  = acetylene_to_ethylene*MW(ethylene)/sum(acetylene, MW(acetylene));
per_acetylene(ethane)    = (1 - acetylene_to_ethylene)*MW(ethane)/sum(acetylene, MW(acetylene));

*=== 3. Bounds and big-M values ===

Scalars
   margin         "keeps a bound that the equations imply from being active along with them"  / 1.001 /
   most_propane   "the greatest share of recycled propane in the charge"  / 0.05 /
   allowance      "in eq. 24, since the paper's Table 1 is rounded (roughness x 1,000)"  / 0.001 /
   Rlmax          "highest ethylene/ethane ratio (mol/mol)"  / 0 /
   most_returned  "the greatest share that one recycled impurity has in the charge"  / 0 /
   Poutmin        "lowest coil outlet pressure (bar)"
   Poutmax        "highest coil outlet pressure (bar)"
   Ftotmax        "bound on every flow of the whole plant (kt/week)"
   BM1            "big-M for time (weeks)"
   BM2            "big-M for roughness (x 1,000)"
   BM3            "big-M for heat load (TJ/week)"
   BM4            "big-M for outlet pressure (bar)";

Parameters
   BM5(j)         "big-M for a furnace's outlet (kt/week)"
   returned(j)    "the greatest share of the charge that comes back as an impurity"
   xfmin(j)       "least mass fraction in the charge"
   xfmax(j)       "greatest mass fraction in the charge"
   lmin(h)        "least load over rated load"
   lmax(h)        "greatest load over rated load"
   lturn(h)       "the relative load between those at which f1 turns"
   lnRmin(h)      "logarithm of the least roughness over the reference"
   lnRmax(h)      "logarithm of the greatest roughness over the reference"
   lnRturn(h)     "the logarithm between those at which f1 turns"
   dropmin(h)     "least pressure drop at the reference outlet pressure (bar)"
   dropmax(h)     "greatest pressure drop at the reference outlet pressure (bar)"
   Pturn(h)       "the outlet pressure at which the inlet pressure is lowest (bar)"
   Pinmin(h)      "lowest inlet pressure of a running furnace (bar)"
   Pinmax(h)      "highest inlet pressure (bar)"
   centre(h,j)    "a by-product's exponent in f2, in the middle of the ranges"
   reach(h,j)     "how far that exponent can move either way"
   yieldmin(h,j)  "least change in j for a kg of ethane converted (kg)"
   yieldmax(h,j)  "greatest change in j for a kg of ethane converted (kg)"
   outmin(h,j)    "lower bound on a furnace's outlet (kt/week)"
   outmax(h,j)    "upper bound on a furnace's outlet (kt/week)";

Ftotmax = margin*sum(h, Fmax(h));
Poutmin = outlet_pressure_bar + min(outlet_rise_per_bar*(min_demethanizer_bar - reference_demethanizer_bar),
                                    outlet_rise_per_bar*(max_demethanizer_bar - reference_demethanizer_bar));
Poutmax = Poutmin + abs(outlet_rise_per_bar)*(max_demethanizer_bar - min_demethanizer_bar);

* f1 is extreme at the ends of each range, or where it turns within one.
lmin(h)    = Fmin(h)/Frated(h);
lmax(h)    = Fmax(h)/Frated(h);
lturn(h)   = lmin(h);
lturn(h)$(sign(drop_load) < 0) = min(max(-1/drop_load, lmin(h)), lmax(h));
lnRmin(h)  = log(C1clean(h)/1000/reference_roughness);
lnRmax(h)  = log(min(C1(h) + C2(h)*card(t), Rmax(h))/1000/reference_roughness);
lnRturn(h) = lnRmin(h);
lnRturn(h)$(abs(drop_roughness_squared) > 0)
           = min(max(-drop_roughness/(2*drop_roughness_squared), lnRmin(h)), lnRmax(h));

dropmin(h) = drop_bar*exp(
     min(log(lmin(h)) + drop_load*(lmin(h) - 1), log(lmax(h)) + drop_load*(lmax(h) - 1))
   + min((drop_roughness + drop_roughness_squared*lnRmin(h))*lnRmin(h),
         (drop_roughness + drop_roughness_squared*lnRmax(h))*lnRmax(h),
         (drop_roughness + drop_roughness_squared*lnRturn(h))*lnRturn(h))
   + min(drop_dilution*min_dilution, drop_dilution*max_dilution) - drop_dilution*reference_dilution
   + min(drop_conversion*min_conversion(h), drop_conversion*max_conversion(h))
   - drop_conversion*reference_conversion);
dropmax(h) = drop_bar*exp(
     max(log(lmax(h)) + drop_load*(lmax(h) - 1), log(lturn(h)) + drop_load*(lturn(h) - 1))
   + max((drop_roughness + drop_roughness_squared*lnRmin(h))*lnRmin(h),
         (drop_roughness + drop_roughness_squared*lnRmax(h))*lnRmax(h),
         (drop_roughness + drop_roughness_squared*lnRturn(h))*lnRturn(h))
   + max(drop_dilution*min_dilution, drop_dilution*max_dilution) - drop_dilution*reference_dilution
   + max(drop_conversion*min_conversion(h), drop_conversion*max_conversion(h))
   - drop_conversion*reference_conversion);

Pturn(h)  = Poutmin;
Pturn(h)$(sign(drop_outlet) < 0)
          = min(max(reference_outlet_bar - log(-drop_outlet*dropmin(h))/drop_outlet, Poutmin), Poutmax);
Pinmin(h) = (Pturn(h) + dropmin(h)*exp(drop_outlet*(Pturn(h) - reference_outlet_bar)))/margin;
Pinmax(h) = margin*max(Poutmin + dropmax(h)*exp(drop_outlet*(Poutmin - reference_outlet_bar)),
                       Poutmax + dropmax(h)*exp(drop_outlet*(Poutmax - reference_outlet_bar)));

* f2 is extreme at the corners of the ranges.
centre(h,jb) = per_conversion(jb)*((min_conversion(h) + max_conversion(h))/2 - reference_conversion)
             + per_bar(jb)*((Pinmin(h) + Pinmax(h))/2 - reference_inlet_bar)
             + per_dilution(jb)*((min_dilution + max_dilution)/2 - reference_dilution)
             + per_load(jb)*((lmin(h) + lmax(h))/2 - 1);
reach(h,jb)  = abs(per_conversion(jb))*(max_conversion(h) - min_conversion(h))/2
             + abs(per_bar(jb))*(Pinmax(h) - Pinmin(h))/2
             + abs(per_dilution(jb))*(max_dilution - min_dilution)/2
             + abs(per_load(jb))*(lmax(h) - lmin(h))/2;
yieldmin(h,j) = sum(jb, nu(j,jb)*selectivity(jb)*exp(centre(h,jb) - sign(nu(j,jb))*reach(h,jb)))
              - sum(ethane, nu(j,ethane));
yieldmax(h,j) = sum(jb, nu(j,jb)*selectivity(jb)*exp(centre(h,jb) + sign(nu(j,jb))*reach(h,jb)))
              - sum(ethane, nu(j,ethane));

* A big-M value of 0 in the data is derived, as the most by which a row that is switched off must give.
BM1    = bm1_weeks;
BM2    = 1000*bm2_roughness;
BM3    = bm3_gj/1000;
BM4    = bm4_bar;
BM5(j) = bm5_t(j)/1000;
BM1$(sign(bm1_weeks) = 0) = card(t);
BM4$(sign(bm4_bar) = 0)   = Poutmax;
loop(h,
   BM2$(sign(bm2_roughness) = 0) = max(BM2, C1(h) - C1clean(h) + C2(h)*(card(t) + 1));
   BM3$(sign(bm3_gj) = 0)        = max(BM3, C4(h)*(A0(h) + card(t) + 1));
   Rlmax = max(Rlmax, 2/(sum(ethane, xp(ethane))*(1 - max_conversion(h))));
);

* Ethylene and propylene return with the ethane, at most as f3 lets them through.
loop(C2splitter,
   returned(ethylene) = light_loss(C2splitter)/(light_loss(C2splitter) + (1 - light_loss(C2splitter))*exp(
      - max(light_loss_per_bar(C2splitter)*min_demethanizer_bar, light_loss_per_bar(C2splitter)*max_demethanizer_bar)
      + light_loss_per_bar(C2splitter)*reference_demethanizer_bar
      - max(0, light_loss_per_ratio(C2splitter)*Rlmax) + light_loss_per_ratio(C2splitter)*reference_ethylene_ratio));
);
loop(deethanizer,
   returned(propylene) = heavy_slip(deethanizer)/(heavy_slip(deethanizer) + (1 - heavy_slip(deethanizer))*exp(
      - max(heavy_slip_per_bar(deethanizer)*min_demethanizer_bar, heavy_slip_per_bar(deethanizer)*max_demethanizer_bar)
      + heavy_slip_per_bar(deethanizer)*reference_demethanizer_bar
      - max(0, heavy_slip_per_ratio(deethanizer)*Rlmax) + heavy_slip_per_ratio(deethanizer)*reference_ethylene_ratio));
);
returned(propane) = most_propane*sum(p, recycles(p));
loop(j,
   xfmax(j)      = margin*min(1, xp(j) + returned(j));
   most_returned = max(most_returned, returned(j));
);
loop(ethane,
   xfmin(ethane) = xp(ethane)*(1 - most_returned - sum(propane, returned(propane)))/margin;
   xfmax(ethane) = margin;
);

loop(h,
   outmin(h,j) = Fmax(h)*min(0, xfmax(j)*(1 - sum(propane, same(j,propane)))
      + sum(propane, xfmax(propane)*min(0, same(j,propane) + per_propane(j)))
      + sum(ethane, xfmax(ethane))*min(min_conversion(h)*yieldmin(h,j), max_conversion(h)*yieldmin(h,j)));
   outmax(h,j) = Fmax(h)*max(0, xfmax(j)*(1 - sum(propane, same(j,propane)))
      + sum(propane, xfmax(propane)*max(0, same(j,propane) + per_propane(j)))
      + sum(ethane, xfmax(ethane))*max(min_conversion(h)*yieldmax(h,j), max_conversion(h)*yieldmax(h,j)));
   BM5(j)$(bm5_t(j) = 0) = max(BM5(j), outmax(h,j), -outmin(h,j));
);

*=== 4. Variables ===

Binary Variables
   z1(h,t)        "in the first cycle, of which the first decoke is the last week"
   z2(h,t)        "in the second cycle"
   z3(h,t)        "in the third cycle"
   a(h,t)         "after the first decoke"
   b(h,t)         "not after the second decoke"
   y1(h,t)        "the first decoke"
   y2(h,t)        "the second decoke"
   y3(h,t)        "either decoke";

Positive Variables
   TP1(h)         "week of the first decoke"
   TP2(h)         "week of the second decoke"
   Rug(h,t)       "coil roughness (x 1,000)"
   Ff(h,t)        "a furnace's feed (kt/week)"
   ffj(h,j,t)     "a furnace's feed, by component (kt/week)"
   CONV(h,t)      "ethane conversion (fraction)"
   Pin(h,t)       "coil inlet pressure (bar)"
   Pout(h,t)      "coil outlet pressure (bar)"
   RD(t)          "steam dilution (kg/kg)"
   Pdem(t)        "demethanizer pressure (bar)"
   Rl(t)          "ethylene/ethane ratio of the cracked gas (mol/mol)"
   Fp(t)          "fresh feed (kt/week)"
   fsph_in(t)     "ethane sent to its tank (kt/week)"
   fsph_out(t)    "ethane drawn from its tank (kt/week)"
   Vsph(t)        "ethane stock at the end of the week (kt)"
   Vp(p,t)        "product stock at the end of the week (kt)"
   sp(p,t)        "product sold (kt/week)"
   burned(p,t)    "surplus product burned as fuel (kt/week)"
   recycled(p,t)  "surplus product sent back to the furnaces (kt/week)";

Free Variables
   on(h,t)        "1 if the furnace runs: the paper's 1 - y3, but 0 in an outage"
   Qf(h,t)        "a furnace's heat load (TJ/week)"
   Qft(t)         "the furnaces' heat load (TJ/week)"
   Qb(t)          "boiler fuel (TJ/week)"
   out(h,j,t)     "a furnace's outlet (kt/week)"
   gas(j,t)       "cracked gas of all furnaces (kt/week)"
   fcol(c,j,t)    "a column's feed (kt/week)"
   ftop(c,j,t)    "a column's top product (kt/week)"
   loss(c,t)      "light key that leaves at the bottom (kt/week)"
   slip(c,t)      "heavy key that leaves at the top (kt/week)"
   frec(j,t)      "recycle (kt/week)"
   Fftot(t)       "charge to all furnaces (kt/week)"
   fftotj(j,t)    "charge to all furnaces, by component (kt/week)"
   xf(j,t)        "mass fraction in the charge"
   fprod(p,t)     "product made, with its impurities (kt/week)"
   deltap(p,t)    "unmet demand (kt/week)"
   pen(p,t)       "distance of a product's stock from its target (kt)"
   pensph(t)      "distance of the ethane stock from its target (kt)"
   sales(p)       "revenue from a product (k$)"
   residue_gas    "revenue from residue gas (k$)"
   surplus_fuel   "revenue from burned products (k$)"
   feed_cost      "cost of fresh feed (k$)"
   furnace_fuel   "cost of the furnaces' fuel (k$)"
   boiler_fuel    "cost of the boilers' fuel (k$)"
   inventory      "cost of holding products and storing ethane (k$)"
   decoke_cost    "cost of the decokes (k$)"
   unmet_cost     "penalty on unmet demand (k$)"
   target_cost    "penalty on stocks that miss their targets (k$)"
   profit         "net profit (k$)";

TP1.up(h)        = card(t);
TP2.up(h)        = card(t);
Rug.lo(h,t)      = C1clean(h);
Rug.up(h,t)      = min(C1(h) + C2(h)*ord(t), Rmax(h));
Ff.up(h,t)       = Fmax(h);
ffj.up(h,j,t)    = xfmax(j)*Fmax(h);
CONV.up(h,t)     = max_conversion(h);
Pout.up(h,t)     = Poutmax;
Pin.up(h,t)      = Pinmax(h);
Pin.up(h,t)$(max_inlet_bar(h) > 0) = min(Pinmax(h), max_inlet_bar(h));
Qf.lo(h,t)       = min(0, C3(h) + C5(h)*Fmin(h));
Qf.up(h,t)       = max(0, C3(h) + C4(h)*(A0(h) + ord(t)) + C5(h)*Fmax(h));
out.lo(h,j,t)    = outmin(h,j);
out.up(h,j,t)    = outmax(h,j);
RD.lo(t)         = min_dilution;
RD.up(t)         = max_dilution;
Pdem.lo(t)       = min_demethanizer_bar;
Pdem.up(t)       = max_demethanizer_bar;
Rl.up(t)         = Rlmax;
Fp.up(t)         = weekly_feed_limit(t)/1000;
Vsph.lo(t)       = ethane_min_t/1000;
Vsph.up(t)       = ethane_max_t/1000;
Vp.lo(p,t)       = min_stock_t(p)/1000;
Vp.up(p,t)       = max_stock_t(p)/1000;
sp.up(p,t)       = demp(p,t);
burned.up(p,t)   = burns(p)*Ftotmax;
recycled.up(p,t) = recycles(p)*Ftotmax;
fsph_in.up(t)    = Ftotmax;
fsph_out.up(t)   = Ftotmax;

* The equations keep these positive. A bound at 0 would be active along with them.
xf.lo(j,t)     = xfmin(j) - 1e-6;   xf.up(j,t)     = xfmax(j);
gas.lo(j,t)    = -Ftotmax;          gas.up(j,t)    = Ftotmax;
loss.lo(c,t)   = -Ftotmax;          loss.up(c,t)   = Ftotmax;
slip.lo(c,t)   = -Ftotmax;          slip.up(c,t)   = Ftotmax;
Fftot.lo(t)    = -Ftotmax;          Fftot.up(t)    = Ftotmax;
fftotj.lo(j,t) = -Ftotmax;          fftotj.up(j,t) = Ftotmax;

*=== 5. Equations ===

*--- Cycles

Equations
   eq01(h,t)  "z1 = 1 only up to the first decoke (weeks)"
   eq02(h,t)  "z1 = 0 only after the first decoke (weeks)"
   eq03(h,t)  "z2 = 1 only after the first decoke (weeks)"
   eq04(h,t)  "a = 0 only up to the first decoke (weeks)"
   eq05(h,t)  "a = 1 only after the first decoke (weeks)"
   eq06(h,t)  "z2 = 1 only up to the second decoke (weeks)"
   eq07(h,t)  "b = 1 only up to the second decoke (weeks)"
   eq08(h,t)  "b = 0 only after the second decoke (weeks)"
   eq09(h,t)  "a and b together imply z2"
   eq10(h,t)  "z2 implies a"
   eq11(h,t)  "z2 implies b"
   eq12(h,t)  "z3 = 0 only up to the second decoke (weeks)"
   eq13(h,t)  "z3 = 1 only after the second decoke (weeks)"
   eq14(h,t)  "a furnace is in exactly one cycle";

eq01(h,t)..  ord(t) =l= TP1(h) + BM1*(1 - z1(h,t));
eq02(h,t)..  ord(t) =g= TP1(h) + 1 - BM1*z1(h,t);
eq03(h,t)..  ord(t) =g= TP1(h) + 1 - BM1*(1 - z2(h,t));
eq04(h,t)..  ord(t) =l= TP1(h) + BM1*a(h,t);
eq05(h,t)..  ord(t) =g= TP1(h) + 1 - BM1*(1 - a(h,t));
eq06(h,t)..  ord(t) =l= TP2(h) + BM1*(1 - z2(h,t));
eq07(h,t)..  ord(t) =l= TP2(h) + BM1*(1 - b(h,t));
eq08(h,t)..  ord(t) =g= TP2(h) + 1 - BM1*b(h,t);
eq09(h,t)..  1 - a(h,t) - b(h,t) + z2(h,t) =g= 0;
eq10(h,t)..  a(h,t) - z2(h,t) =g= 0;
eq11(h,t)..  b(h,t) - z2(h,t) =g= 0;
eq12(h,t)..  ord(t) =l= TP2(h) + BM1*z3(h,t);
eq13(h,t)..  ord(t) =g= TP2(h) + 1 - BM1*(1 - z3(h,t));
eq14(h,t)..  z1(h,t) + z2(h,t) + z3(h,t) =e= 1;

*--- Roughness

Equations
   eq15(h,t)  "roughness in cycle 1, from below (x 1,000)"
   eq16(h,t)  "roughness in cycle 1, from above (x 1,000)"
   eq17(h,t)  "roughness in cycle 2, from below (x 1,000)"
   eq18(h,t)  "roughness in cycle 2, from above (x 1,000)"
   eq19(h,t)  "roughness in cycle 3, from below (x 1,000)"
   eq20(h,t)  "roughness in cycle 3, from above (x 1,000)"
   eq21(h)    "equal peak roughness, from above (x 1,000)"
   eq22(h)    "equal peak roughness, from below (x 1,000)"
   eq23(h)    "the first week is below the peak (x 1,000)"
   eq24(h)    "the last week is below the peak (x 1,000)";

eq15(h,t)..  Rug(h,t) =g= C1(h) + C2(h)*ord(t) - BM2*(1 - z1(h,t));
eq16(h,t)..  Rug(h,t) =l= C1(h) + C2(h)*ord(t) + BM2*(1 - z1(h,t));
eq17(h,t)..  Rug(h,t) =g= C1clean(h) + C2(h)*(ord(t) - TP1(h) - 1) - BM2*(1 - z2(h,t));
eq18(h,t)..  Rug(h,t) =l= C1clean(h) + C2(h)*(ord(t) - TP1(h) - 1) + BM2*(1 - z2(h,t));
eq19(h,t)..  Rug(h,t) =g= C1clean(h) + C2(h)*(ord(t) - TP2(h) - 1) - BM2*(1 - z3(h,t));
eq20(h,t)..  Rug(h,t) =l= C1clean(h) + C2(h)*(ord(t) - TP2(h) - 1) + BM2*(1 - z3(h,t));
eq21(h)..    C1(h) - C1clean(h) + C2(h)*(1 + 2*TP1(h) - TP2(h)) =l= 1000*peak_tolerance;
eq22(h)..    C1(h) - C1clean(h) + C2(h)*(1 + 2*TP1(h) - TP2(h)) =g= -1000*peak_tolerance;
eq23(h)..    sum(t$(ord(t) = 1), Rug(h,t)) =l= C1(h) + C2(h)*TP1(h);
eq24(h)..    sum(t$(ord(t) = card(t)), Rug(h,t)) =l= C1(h) + C2(h)*TP1(h) + allowance;

*--- Decokes. The paper prints eq. 29 for first and second decokes apart, and its text limits the total.

Equations
   eq25_first(h)                   "the week of the first decoke"
   eq25_second(h)                  "the week of the second decoke"
   eq26(h)                         "one first decoke"
   eq27(h)                         "one second decoke at most"
   eq28(h,t)                       "the two decokes are in different weeks"
   eq29_crew_limit(t)              "the crew limit (furnaces)"
   eq30(h,t)                       "the first decoke is a shutdown"
   eq31(h,t)                       "the second decoke is a shutdown"
   eq32(h,t)                       "a shutdown is one of the decokes"
   running(h,t)                    "a furnace runs unless it is in a decoke or an outage"
   pinned_decoke(h,first,last)     "a decoke falls within the pinned weeks"
   forbidden_decoke(h,first,last)  "no decoke falls within the forbidden weeks";

eq25_first(h)..       TP1(h) =e= sum(t, ord(t)*y1(h,t));
eq25_second(h)..      TP2(h) =e= sum(t, ord(t)*y2(h,t));
eq26(h)..             sum(t, y1(h,t)) =e= 1;
eq27(h)..             sum(t, y2(h,t)) =l= 1;
eq28(h,t)..           y1(h,t) + y2(h,t) =l= 1;
eq29_crew_limit(t)..  sum(h, y3(h,t)) =l= weekly_crew_limit(t);
eq30(h,t)..           y3(h,t) - y1(h,t) =g= 0;
eq31(h,t)..           y3(h,t) - y2(h,t) =g= 0;
eq32(h,t)..           y1(h,t) + y2(h,t) - y3(h,t) =g= 0;
running(h,t)..        on(h,t) =e= (1 - outage(h,t))*(1 - y3(h,t));
pinned_decoke(h,first,last)$(pinned(h,first,last) > 0)..
   sum(t$((ord(t) + 1 > ord(first))*(ord(t) - 1 < ord(last))), y3(h,t)) =g= 1;
forbidden_decoke(h,first,last)$(forbidden(h,first,last) > 0)..
   sum(t$((ord(t) + 1 > ord(first))*(ord(t) - 1 < ord(last))), y3(h,t)) =e= 0;

*--- Heat load

Equations
   eq33(h,t)           "heat load in cycle 1, from below (TJ/week)"
   eq34(h,t)           "heat load in cycle 1, from above (TJ/week)"
   eq35(h,t)           "heat load in cycle 2, from below (TJ/week)"
   eq36(h,t)           "heat load in cycle 2, from above (TJ/week)"
   eq37(h,t)           "heat load in cycle 3, from below (TJ/week)"
   eq38(h,t)           "heat load in cycle 3, from above (TJ/week)"
   eq39_heat_total(t)  "the furnaces' total heat load (TJ/week)"
   boiler_duty(t)      "the boilers raise dilution steam and drive compression and refrigeration (TJ/week)";

eq33(h,t)..  Qf(h,t) =g= (C3(h) + C4(h)*(A0(h) + ord(t)))*on(h,t) + C5(h)*Ff(h,t) - BM3*(1 - z1(h,t));
eq34(h,t)..  Qf(h,t) =l= (C3(h) + C4(h)*(A0(h) + ord(t)))*on(h,t) + C5(h)*Ff(h,t) + BM3*(1 - z1(h,t));
eq35(h,t)..  Qf(h,t) =g= (C3(h) + C4(h)*(ord(t) - TP1(h) - 1))*on(h,t) + C5(h)*Ff(h,t) - BM3*(1 - z2(h,t));
eq36(h,t)..  Qf(h,t) =l= (C3(h) + C4(h)*(ord(t) - TP1(h) - 1))*on(h,t) + C5(h)*Ff(h,t) + BM3*(1 - z2(h,t));
eq37(h,t)..  Qf(h,t) =g= (C3(h) + C4(h)*(ord(t) - TP2(h) - 1))*on(h,t) + C5(h)*Ff(h,t) - BM3*(1 - z3(h,t));
eq38(h,t)..  Qf(h,t) =l= (C3(h) + C4(h)*(ord(t) - TP2(h) - 1))*on(h,t) + C5(h)*Ff(h,t) + BM3*(1 - z3(h,t));
eq39_heat_total(t)..  Qft(t) =e= sum(h, Qf(h,t));
boiler_duty(t)..
   Qb(t) =e= steam_gj_per_t*RD(t)*Fftot(t)
           + separation_gj_per_t*(1 + separation_rise_per_bar*(Pdem(t) - reference_demethanizer_bar))
             *(Fftot(t) + ethylene_recycle_share*sum(ethylene, gas(ethylene,t)));

*--- Feed, pressure and yields. The paper does not print f1 or f2: these forms are gdp-furnaces' own.

Equations
   eq40(h,j,t)                "greatest feed of a component, and none in a shutdown (kt/week)"
   eq41(h,j,t)                "least feed of a component in a running furnace (kt/week)"
   eq40_feed(h,t)             "greatest load, and none in a shutdown (kt/week)"
   eq41_feed(h,t)             "least load of a running furnace (kt/week)"
   eq40_conversion(h,t)       "greatest conversion, and none in a shutdown"
   eq41_conversion(h,t)       "least conversion of a running furnace"
   eq40_outlet_pressure(h,t)  "highest outlet pressure, and none in a shutdown (bar)"
   eq41_outlet_pressure(h,t)  "lowest outlet pressure of a running furnace (bar)"
   eq40_outlet_link(h,t)      "a running furnace's outlet pressure follows the demethanizer's, from above (bar)"
   eq41_outlet_link(h,t)      "a running furnace's outlet pressure follows the demethanizer's, from below (bar)"
   eq42(h,t)                  "coil inlet pressure, f1 (bar)"
   eq43(h,j,t)                "a running furnace makes f2, from below (kt/week)"
   eq44(h,j,t)                "a running furnace makes f2, from above (kt/week)"
   eq45(h,j,t)                "a shutdown makes nothing, from below (kt/week)"
   eq46(h,j,t)                "a shutdown makes nothing, from above (kt/week)";

eq40(h,j,t)$(fed(j) > 0)..   ffj(h,j,t) =l= xfmax(j)*Fmax(h)*on(h,t);
eq41(h,j,t)$(fed(j) > 0)..   ffj(h,j,t) =g= xfmin(j)*Fmin(h)*on(h,t);
eq40_feed(h,t)..             Ff(h,t) =l= Fmax(h)*on(h,t);
eq41_feed(h,t)..             Ff(h,t) =g= Fmin(h)*on(h,t);
eq40_conversion(h,t)..       CONV(h,t) =l= max_conversion(h)*on(h,t);
eq41_conversion(h,t)..       CONV(h,t) =g= min_conversion(h)*on(h,t);
eq40_outlet_pressure(h,t)..  Pout(h,t) =l= Poutmax*on(h,t);
eq41_outlet_pressure(h,t)..  Pout(h,t) =g= Poutmin*on(h,t);
eq40_outlet_link(h,t)..
   Pout(h,t) =l= outlet_pressure_bar + outlet_rise_per_bar*(Pdem(t) - reference_demethanizer_bar) + BM4*(1 - on(h,t));
eq41_outlet_link(h,t)..
   Pout(h,t) =g= outlet_pressure_bar + outlet_rise_per_bar*(Pdem(t) - reference_demethanizer_bar) - BM4*(1 - on(h,t));

eq42(h,t)..
   Pin(h,t) =e= Pout(h,t) + drop_bar*Ff(h,t)/Frated(h)*exp(
        drop_load*(Ff(h,t)/Frated(h) - 1)
      + drop_roughness*log(Rug(h,t)/1000/reference_roughness)
      + drop_roughness_squared*sqr(log(Rug(h,t)/1000/reference_roughness))
      + drop_dilution*(RD(t) - reference_dilution)
      + drop_conversion*(CONV(h,t) - reference_conversion)
      + drop_outlet*(Pout(h,t) - reference_outlet_bar));

eq43(h,j,t)..
   out(h,j,t) =g= fed(j)*ffj(h,j,t) + sum(propane, fed(propane)*per_propane(j)*ffj(h,propane,t))
      + sum(ethane, ffj(h,ethane,t)*CONV(h,t)*(sum(jb$(abs(nu(j,jb)) > 0), nu(j,jb)*selectivity(jb)*exp(
             per_conversion(jb)*(CONV(h,t) - reference_conversion) + per_bar(jb)*(Pin(h,t) - reference_inlet_bar)
           + per_dilution(jb)*(RD(t) - reference_dilution) + per_load(jb)*(Ff(h,t)/Frated(h) - 1))) - nu(j,ethane)))
      - BM5(j)*(1 - on(h,t));
eq44(h,j,t)..
   out(h,j,t) =l= fed(j)*ffj(h,j,t) + sum(propane, fed(propane)*per_propane(j)*ffj(h,propane,t))
      + sum(ethane, ffj(h,ethane,t)*CONV(h,t)*(sum(jb$(abs(nu(j,jb)) > 0), nu(j,jb)*selectivity(jb)*exp(
             per_conversion(jb)*(CONV(h,t) - reference_conversion) + per_bar(jb)*(Pin(h,t) - reference_inlet_bar)
           + per_dilution(jb)*(RD(t) - reference_dilution) + per_load(jb)*(Ff(h,t)/Frated(h) - 1))) - nu(j,ethane)))
      + BM5(j)*(1 - on(h,t));
eq45(h,j,t)..  out(h,j,t) =g= -BM5(j)*on(h,t);
eq46(h,j,t)..  out(h,j,t) =l= BM5(j)*on(h,t);

*--- Separation. A column's bottom product is fcol - ftop. The form of f3 is gdp-furnaces' own too.

Equations
   eq47_ratio_at_train_inlet(t)  "the molar ethylene/ethane ratio that enters the train (kt/week)"
   eq47_loss(c,t)                "light key that leaves at the bottom, f3 (kt/week)"
   eq47_slip(c,t)                "heavy key that leaves at the top, f3 (kt/week)"
   column_feed(c,j,t)            "what each column takes in; the C2 splitter's feed is hydrogenated (kt/week)"
   column_top(c,j,t)             "what leaves each column at the top (kt/week)"
   product_made(p,t)             "the stream that fills each product's tank (kt/week)"
   compressor_limit(t)           "the most dry gas that the compressor takes (kt/week)"
   splitter_limit(t)             "the most feed that the C2 splitter takes (kt/week)";

eq47_ratio_at_train_inlet(t)..
   sum(ethylene, gas(ethylene,t)) =e= Rl(t)*sum((ethane,ethylene), gas(ethane,t)*MW(ethylene)/MW(ethane));
eq47_loss(c,t)..
   loss(c,t) =e= sum(j, light_key(c,j)*fcol(c,j,t))*light_loss(c)/(light_loss(c) + (1 - light_loss(c))*exp(
      - light_loss_per_bar(c)*(Pdem(t) - reference_demethanizer_bar)
      - light_loss_per_ratio(c)*(Rl(t) - reference_ethylene_ratio)));
eq47_slip(c,t)..
   slip(c,t) =e= sum(j, heavy_key(c,j)*fcol(c,j,t))*heavy_slip(c)/(heavy_slip(c) + (1 - heavy_slip(c))*exp(
      - heavy_slip_per_bar(c)*(Pdem(t) - reference_demethanizer_bar)
      - heavy_slip_per_ratio(c)*(Rl(t) - reference_ethylene_ratio)));
column_feed(c,j,t)..
   fcol(c,j,t) =e= takes_gas(c)*gas(j,t)
      + sum(cc$(takes_top(c,cc) > 0), ftop(cc,j,t))
      + sum(cc$(takes_bottom(c,cc) > 0), fcol(cc,j,t) - ftop(cc,j,t))
      + sum((deethanizer,acetylene), takes_top(c,deethanizer)*per_acetylene(j)*ftop(deethanizer,acetylene,t));
column_top(c,j,t)..
   ftop(c,j,t) =e= overhead(c,j)*fcol(c,j,t) - light_key(c,j)*loss(c,t) + heavy_key(c,j)*slip(c,t);
product_made(p,t)..
   fprod(p,t) =e= sum((c,j)$(from_top(p,c) > 0), ftop(c,j,t))
                + sum((c,j)$(from_bottom(p,c) > 0), fcol(c,j,t) - ftop(c,j,t));
compressor_limit(t)$(weekly_compressor_limit(t) > -1)..
   sum(j, gas(j,t)) + ethylene_recycle_share*sum(ethylene, gas(ethylene,t)) =l= weekly_compressor_limit(t)/1000;
splitter_limit(t)$(weekly_splitter_limit(t) > -1)..
   sum((C2splitter,j), fcol(C2splitter,j,t)) =l= weekly_splitter_limit(t)/1000;

*--- The feed header. Eqs. 49 and 51 follow the model statement.

Equations
   recycle(j,t)                    "the C2 splitter's bottom, less what is stored, with recycled propane (kt/week)"
   eq48_header_balance(j,t)        "fresh feed, recycle and tank make up the charge (kt/week)"
   eq48_recycle_stays_positive(t)  "the ethane tank is filled from the C2 splitter's bottom only (kt/week)"
   eq50_total_charge(t)            "the charge is the sum of its components (kt/week)"
   eq52(j,t)                       "the furnaces share the charge's ethane (kt/week)"
   eq53(h,j,t)                     "each furnace's feed has the charge's composition (kt/week)"
   eq53_charge_composition(j,t)    "the charge's composition (kt/week)"
   eq54_outlet_mixer(j,t)          "the furnaces' outlets mix into the cracked gas (kt/week)";

recycle(j,t)$(fed(j) > 0)..
   frec(j,t) =e= sum(C2splitter, fcol(C2splitter,j,t) - ftop(C2splitter,j,t))
               - sum(ethane, same(j,ethane))*fsph_in(t) + sum(p, recycles(p)*main_component(p,j)*recycled(p,t));
eq48_header_balance(j,t)$(fed(j) > 0)..
   fftotj(j,t) =e= xp(j)*Fp(t) + frec(j,t) + sum(ethane, same(j,ethane))*fsph_out(t);
eq48_recycle_stays_positive(t)..             sum(ethane, frec(ethane,t)) =g= 0;
eq50_total_charge(t)..                       Fftot(t) =e= sum(j$(fed(j) > 0), fftotj(j,t));
eq52(ethane,t)..                             fftotj(ethane,t) =e= sum(h, ffj(h,ethane,t));
eq53(h,j,t)$(fed(j) > 0)..                   ffj(h,j,t) =e= xf(j,t)*Ff(h,t);
eq53_charge_composition(j,t)$(fed(j) > 0)..  fftotj(j,t) =e= xf(j,t)*Fftot(t);
eq54_outlet_mixer(j,t)..                     gas(j,t) =e= sum(h, out(h,j,t));

*--- Tanks and sales. Eq. 59 follows the model statement.

Parameter opening(t) "1 in the first week";
opening(t)$(ord(t) = 1) = 1;

Equations
   eq55_ethane_balance(t)     "the ethane tank's balance (kt)"
   eq56_ethane(t)             "ethane stock below its target (kt)"
   eq57_ethane(t)             "ethane stock above its target (kt)"
   eq56_below_target(p,t)     "product stock below its target (kt)"
   eq57_above_target(p,t)     "product stock above its target (kt)"
   eq58_product_balance(p,t)  "each product tank's balance (kt)"
   eq60_demand_balance(p,t)   "demand is sold or unmet (kt/week)"
   recycled_as_made(p,t)      "propane is recycled as it is made, and not from its tank (kt/week)";

eq55_ethane_balance(t)..  Vsph(t) =e= Vsph(t-1) + opening(t)*ethane_start_t/1000 + fsph_in(t) - fsph_out(t);
eq56_ethane(t)$(ethane_target_penalty_usd_per_t > 0)..      pensph(t) =g= ethane_target_t/1000 - Vsph(t);
eq57_ethane(t)$(ethane_target_penalty_usd_per_t > 0)..     -pensph(t) =l= ethane_target_t/1000 - Vsph(t);
eq56_below_target(p,t)$(target_penalty_usd_per_t(p) > 0)..  pen(p,t) =g= target_stock_t(p)/1000 - Vp(p,t);
eq57_above_target(p,t)$(target_penalty_usd_per_t(p) > 0).. -pen(p,t) =l= target_stock_t(p)/1000 - Vp(p,t);
eq58_product_balance(p,t)..
   Vp(p,t) =e= Vp(p,t-1) + opening(t)*start_stock_t(p)/1000 + fprod(p,t) - sp(p,t)
             - burns(p)*burned(p,t) - recycles(p)*recycled(p,t);
eq60_demand_balance(p,t)..                 sp(p,t) + deltap(p,t) =e= demp(p,t);
recycled_as_made(p,t)$(recycles(p) > 0)..  recycled(p,t) =l= fprod(p,t);

*--- The profit. A price in $/t or $/GJ, times kt or TJ, gives k$.

Equations
   line_sales(p)      "revenue from a product (k$)"
   line_residue_gas   "the demethanizer's top, less the hydrogen that the acetylene takes (k$)"
   line_surplus_fuel  "burned products, at the price of residue gas (k$)"
   line_feed          "cost of fresh feed (k$)"
   line_furnace_fuel  "cost of the furnaces' fuel (k$)"
   line_boiler_fuel   "cost of the boilers' fuel (k$)"
   line_inventory     "cost of holding products and storing ethane (k$)"
   line_decokes       "cost of the decokes (k$)"
   line_unmet         "penalty on unmet demand (k$)"
   line_targets       "penalty on stocks that miss their targets (k$)"
   objective          "net profit (k$)";

line_sales(p)..      sales(p) =e= sum(t, 1000*weekly_price(p,t)*sp(p,t));
line_residue_gas..
   residue_gas =e= residue_gas_price_usd_per_gj*sum(t,
        sum((demethanizer,j), heating_value_gj_per_t(j)*ftop(demethanizer,j,t))
      - sum((deethanizer,acetylene,hydrogen), heating_value_gj_per_t(hydrogen)
           *(2 - acetylene_to_ethylene)*MW(hydrogen)/MW(acetylene)*ftop(deethanizer,acetylene,t)));
line_surplus_fuel..
   surplus_fuel =e= residue_gas_price_usd_per_gj
      *sum((p,t), burns(p)*sum(j, main_component(p,j)*heating_value_gj_per_t(j))*burned(p,t));
line_feed..          feed_cost =e= sum(t, 1000*weekly_feed_price(t)*Fp(t));
line_furnace_fuel..  furnace_fuel =e= sum(t, weekly_fuel_price(t)*Qft(t)/furnace_efficiency);
line_boiler_fuel..   boiler_fuel =e= sum(t, weekly_fuel_price(t)*Qb(t));
line_inventory..     inventory =e= sum(t, sum(p, holding_usd_per_t(p)*Vp(p,t)) + ethane_storage_usd_per_t*fsph_in(t));
line_decokes..       decoke_cost =e= sum((h,t), cleanup_cost_usd(h)/1000*y3(h,t));
line_unmet..         unmet_cost =e= sum((p,t), unmet_penalty_usd_per_t(p)*deltap(p,t));
line_targets..
   target_cost =e= sum(t, sum(p, target_penalty_usd_per_t(p)*pen(p,t)) + ethane_target_penalty_usd_per_t*pensph(t));
objective..
   profit =e= sum(p, sales(p)) + residue_gas + surplus_fuel
            - feed_cost - furnace_fuel - boiler_fuel - inventory - decoke_cost - unmet_cost - target_cost;

* Equations of your own go here, above the model statement.

Model furnaces "every equation declared so far" / all /;

*--- These follow from the rest, and dependent rows stall an NLP solver. They are stated, but not solved.

Equations
   eq49(h,t)         "a furnace's feed is the sum of its components (kt/week)"
   eq51(t)           "the charge's fractions sum to 1"
   eq52_others(j,t)  "the furnaces share the charge's other components (kt/week)"
   eq59(p,t)         "sales are at most the demand, which is solved as a bound on sp (kt/week)";

eq49(h,t)..  Ff(h,t) =e= sum(j$(fed(j) > 0), ffj(h,j,t));
eq51(t)..    sum(j$(fed(j) > 0), xf(j,t)) =e= 1;
eq52_others(j,t)$(fed(j) > sum(ethane, same(j,ethane)))..  fftotj(j,t) =e= sum(h, ffj(h,j,t));
eq59(p,t)..  sp(p,t) =l= demp(p,t);

*=== 6. Starting levels and the solve ===

* A neutral start, which knows no schedule: every furnace runs in the middle of its ranges.
Parameters
   Ff0(h)     "starting load (kt/week)"
   CONV0(h)   "starting conversion"
   out0(h,j)  "starting outlet (kt/week)";

Ff0(h)    = (Fmin(h) + Fmax(h))/2;
CONV0(h)  = (min_conversion(h) + max_conversion(h))/2;
out0(h,j) = Ff0(h)*(xp(j) + sum(ethane, xp(ethane))*CONV0(h)*(yieldmin(h,j) + yieldmax(h,j))/2);

TP1.l(h)      = card(t)/3;
TP2.l(h)      = 2*card(t)/3;
on.l(h,t)     = 1 - outage(h,t);
Rug.l(h,t)    = (C1clean(h) + min(C1(h) + C2(h)*ord(t), Rmax(h)))/2;
Ff.l(h,t)     = Ff0(h);
ffj.l(h,j,t)  = xp(j)*Ff0(h);
CONV.l(h,t)   = CONV0(h);
Pout.l(h,t)   = (Poutmin + Poutmax)/2;
Pin.l(h,t)    = (Pinmin(h) + Pinmax(h))/2;
Qf.l(h,t)     = C3(h) + C5(h)*Ff0(h);
out.l(h,j,t)  = out0(h,j);
gas.l(j,t)    = sum(h, out0(h,j));
RD.l(t)       = (min_dilution + max_dilution)/2;
Pdem.l(t)     = (min_demethanizer_bar + max_demethanizer_bar)/2;
Rl.l(t)       = reference_ethylene_ratio;
Fp.l(t)       = min(sum(h, CONV0(h)*Ff0(h)), weekly_feed_limit(t)/1000);
Fftot.l(t)    = sum(h, Ff0(h));
fftotj.l(j,t) = xp(j)*sum(h, Ff0(h));
xf.l(j,t)     = xp(j);
Vsph.l(t)     = ethane_start_t/1000;
Vp.l(p,t)     = start_stock_t(p)/1000;
sp.l(p,t)     = demp(p,t);

* The profit is so flat that a usual gap would accept thousands of schedules.
option minlp = dicopt;
option optcr = 1e-5;
option limrow = 0;
option limcol = 0;

Solve furnaces using minlp maximizing profit;

display TP1.l, TP2.l, y3.l, profit.l;
display sales.l, residue_gas.l, surplus_fuel.l, feed_cost.l, furnace_fuel.l, boiler_fuel.l, inventory.l,
        decoke_cost.l, unmet_cost.l, target_cost.l;

*=== 7. The results file, for "gdp-furnaces compare WORKBOOK --gams results.csv" ===

File results / 'results.csv' /;
results.lw = 0;
results.nw = 0;
results.nd = 10;
results.nz = 1e-10;
put results;
put 'name,index1,index2,index3,level' /;
put 'modelstat,,,,' furnaces.modelstat /;
put 'solvestat,,,,' furnaces.solvestat /;
put 'profit,,,,' profit.l /;
loop(h,
   put 'TP,1,' h.tl ',,' TP1.l(h) /;
   put 'TP,2,' h.tl ',,' TP2.l(h) /;
);
loop((h,t),
   put 'z1,' h.tl ',' t.tl ',,' z1.l(h,t) /;
   put 'z2,' h.tl ',' t.tl ',,' z2.l(h,t) /;
   put 'z3,' h.tl ',' t.tl ',,' z3.l(h,t) /;
   put 'a,' h.tl ',' t.tl ',,' a.l(h,t) /;
   put 'b,' h.tl ',' t.tl ',,' b.l(h,t) /;
   put 'y1,' h.tl ',' t.tl ',,' y1.l(h,t) /;
   put 'y2,' h.tl ',' t.tl ',,' y2.l(h,t) /;
   put 'y3,' h.tl ',' t.tl ',,' y3.l(h,t) /;
   put 'Rug,' h.tl ',' t.tl ',,' Rug.l(h,t) /;
   put 'Ff,' h.tl ',' t.tl ',,' Ff.l(h,t) /;
   put 'CONV,' h.tl ',' t.tl ',,' CONV.l(h,t) /;
   put 'Pin,' h.tl ',' t.tl ',,' Pin.l(h,t) /;
   put 'Pout,' h.tl ',' t.tl ',,' Pout.l(h,t) /;
   put 'Qf,' h.tl ',' t.tl ',,' Qf.l(h,t) /;
);
loop((h,j,t),
   put 'ffj,' h.tl ',' j.tl ',' t.tl ',' ffj.l(h,j,t) /;
   put 'out,' h.tl ',' j.tl ',' t.tl ',' out.l(h,j,t) /;
);
loop(t,
   put 'RD,' t.tl ',,,' RD.l(t) /;
   put 'Pdem,' t.tl ',,,' Pdem.l(t) /;
   put 'Rl,' t.tl ',,,' Rl.l(t) /;
   put 'Qft,' t.tl ',,,' Qft.l(t) /;
   put 'Qb,' t.tl ',,,' Qb.l(t) /;
   put 'Fp,' t.tl ',,,' Fp.l(t) /;
   put 'Fftot,' t.tl ',,,' Fftot.l(t) /;
   put 'fsph_in,' t.tl ',,,' fsph_in.l(t) /;
   put 'fsph_out,' t.tl ',,,' fsph_out.l(t) /;
   put 'Vsph,' t.tl ',,,' Vsph.l(t) /;
   put 'pensph,' t.tl ',,,' pensph.l(t) /;
);
loop((j,t),
   put 'fftotj,' j.tl ',' t.tl ',,' fftotj.l(j,t) /;
   put 'xf,' j.tl ',' t.tl ',,' xf.l(j,t) /;
   put 'gas,' j.tl ',' t.tl ',,' gas.l(j,t) /;
);
loop((c,t),
   put 'loss,' c.tl ',' t.tl ',,' loss.l(c,t) /;
   put 'slip,' c.tl ',' t.tl ',,' slip.l(c,t) /;
);
loop((p,t),
   put 'Vp,' p.tl ',' t.tl ',,' Vp.l(p,t) /;
   put 'pen,' p.tl ',' t.tl ',,' pen.l(p,t) /;
   put 'sp,' p.tl ',' t.tl ',,' sp.l(p,t) /;
   put 'deltap,' p.tl ',' t.tl ',,' deltap.l(p,t) /;
   put 'burned,' p.tl ',' t.tl ',,' burned.l(p,t) /;
   put 'recycled,' p.tl ',' t.tl ',,' recycled.l(p,t) /;
);

* The data go with the run, so that it is never set beside the plan of another case.
loop(h,
   put 'start_roughness,' h.tl ',,,' start_roughness(h) /;
   put 'clean_roughness,' h.tl ',,,' clean_roughness(h) /;
   put 'coking_rate,' h.tl ',,,' coking_rate(h) /;
   put 'max_roughness,' h.tl ',,,' max_roughness(h) /;
   put 'rated_load_t,' h.tl ',,,' rated_load_t(h) /;
   put 'min_load_t,' h.tl ',,,' min_load_t(h) /;
   put 'max_load_t,' h.tl ',,,' max_load_t(h) /;
   put 'min_conversion,' h.tl ',,,' min_conversion(h) /;
   put 'max_conversion,' h.tl ',,,' max_conversion(h) /;
   put 'max_inlet_bar,' h.tl ',,,' max_inlet_bar(h) /;
   put 'heat_base_gj,' h.tl ',,,' heat_base_gj(h) /;
   put 'heat_per_week_gj,' h.tl ',,,' heat_per_week_gj(h) /;
   put 'heat_per_load_gj_per_t,' h.tl ',,,' heat_per_load_gj_per_t(h) /;
   put 'weeks_on_line,' h.tl ',,,' weeks_on_line(h) /;
   put 'cleanup_cost_usd,' h.tl ',,,' cleanup_cost_usd(h) /;
);
put 'crew_limit,,,,' crew_limit /;
put 'peak_tolerance,,,,' peak_tolerance /;
put 'bm1_weeks,,,,' bm1_weeks /;
put 'bm2_roughness,,,,' bm2_roughness /;
put 'bm3_gj,,,,' bm3_gj /;
put 'bm4_bar,,,,' bm4_bar /;
put 'true_age,,,,' true_age /;
put 'feed_price_usd_per_kg,,,,' feed_price_usd_per_kg /;
put 'feed_limit_t,,,,' feed_limit_t /;
put 'fuel_price_usd_per_gj,,,,' fuel_price_usd_per_gj /;
put 'residue_gas_price_usd_per_gj,,,,' residue_gas_price_usd_per_gj /;
put 'furnace_efficiency,,,,' furnace_efficiency /;
put 'steam_gj_per_t,,,,' steam_gj_per_t /;
put 'separation_gj_per_t,,,,' separation_gj_per_t /;
put 'separation_rise_per_bar,,,,' separation_rise_per_bar /;
put 'min_dilution,,,,' min_dilution /;
put 'max_dilution,,,,' max_dilution /;
put 'min_demethanizer_bar,,,,' min_demethanizer_bar /;
put 'max_demethanizer_bar,,,,' max_demethanizer_bar /;
put 'reference_demethanizer_bar,,,,' reference_demethanizer_bar /;
put 'outlet_pressure_bar,,,,' outlet_pressure_bar /;
put 'outlet_rise_per_bar,,,,' outlet_rise_per_bar /;
put 'reference_ethylene_ratio,,,,' reference_ethylene_ratio /;
put 'acetylene_to_ethylene,,,,' acetylene_to_ethylene /;
put 'ethane_start_t,,,,' ethane_start_t /;
put 'ethane_min_t,,,,' ethane_min_t /;
put 'ethane_max_t,,,,' ethane_max_t /;
put 'ethane_target_t,,,,' ethane_target_t /;
put 'ethane_target_penalty_usd_per_t,,,,' ethane_target_penalty_usd_per_t /;
put 'ethane_storage_usd_per_t,,,,' ethane_storage_usd_per_t /;
put 'compressor_limit_t,,,,' compressor_limit_t /;
put 'splitter_limit_t,,,,' splitter_limit_t /;
put 'ethylene_recycle_share,,,,' ethylene_recycle_share /;
put 'reference_roughness,,,,' reference_roughness /;
put 'reference_dilution,,,,' reference_dilution /;
put 'reference_conversion,,,,' reference_conversion /;
put 'reference_inlet_bar,,,,' reference_inlet_bar /;
put 'reference_outlet_bar,,,,' reference_outlet_bar /;
put 'drop_bar,,,,' drop_bar /;
put 'drop_load,,,,' drop_load /;
put 'drop_roughness,,,,' drop_roughness /;
put 'drop_roughness_squared,,,,' drop_roughness_squared /;
put 'drop_dilution,,,,' drop_dilution /;
put 'drop_conversion,,,,' drop_conversion /;
put 'drop_outlet,,,,' drop_outlet /;
put 'propane_conversion,,,,' propane_conversion /;
put 'propane_to_propylene,,,,' propane_to_propylene /;
loop(p,
   put 'price_usd_per_kg,' p.tl ',,,' price_usd_per_kg(p) /;
   put 'unmet_penalty_usd_per_t,' p.tl ',,,' unmet_penalty_usd_per_t(p) /;
   put 'start_stock_t,' p.tl ',,,' start_stock_t(p) /;
   put 'min_stock_t,' p.tl ',,,' min_stock_t(p) /;
   put 'max_stock_t,' p.tl ',,,' max_stock_t(p) /;
   put 'holding_usd_per_t,' p.tl ',,,' holding_usd_per_t(p) /;
   put 'target_stock_t,' p.tl ',,,' target_stock_t(p) /;
   put 'target_penalty_usd_per_t,' p.tl ',,,' target_penalty_usd_per_t(p) /;
   put 'burns,' p.tl ',,,' burns(p) /;
   put 'recycles,' p.tl ',,,' recycles(p) /;
);
loop(j,
   put 'feed_mole_fraction,' j.tl ',,,' feed_mole_fraction(j) /;
   put 'heating_value_gj_per_t,' j.tl ',,,' heating_value_gj_per_t(j) /;
   put 'bm5_t,' j.tl ',,,' bm5_t(j) /;
);
loop(jb,
   put 'selectivity,' jb.tl ',,,' selectivity(jb) /;
   put 'per_conversion,' jb.tl ',,,' per_conversion(jb) /;
   put 'per_bar,' jb.tl ',,,' per_bar(jb) /;
   put 'per_dilution,' jb.tl ',,,' per_dilution(jb) /;
   put 'per_load,' jb.tl ',,,' per_load(jb) /;
);
loop(c,
   put 'light_loss,' c.tl ',,,' light_loss(c) /;
   put 'light_loss_per_bar,' c.tl ',,,' light_loss_per_bar(c) /;
   put 'light_loss_per_ratio,' c.tl ',,,' light_loss_per_ratio(c) /;
   put 'heavy_slip,' c.tl ',,,' heavy_slip(c) /;
   put 'heavy_slip_per_bar,' c.tl ',,,' heavy_slip_per_bar(c) /;
   put 'heavy_slip_per_ratio,' c.tl ',,,' heavy_slip_per_ratio(c) /;
);
loop((t,p),
   put 'demand_t,' t.tl ',' p.tl ',,' demand_t(t,p) /;
);
loop((p,t),
   put 'weekly_price,' p.tl ',' t.tl ',,' weekly_price(p,t) /;
);
loop(t,
   put 'weekly_feed_price,' t.tl ',,,' weekly_feed_price(t) /;
   put 'weekly_feed_limit,' t.tl ',,,' weekly_feed_limit(t) /;
   put 'weekly_fuel_price,' t.tl ',,,' weekly_fuel_price(t) /;
   put 'weekly_crew_limit,' t.tl ',,,' weekly_crew_limit(t) /;
   put 'weekly_compressor_limit,' t.tl ',,,' weekly_compressor_limit(t) /;
   put 'weekly_splitter_limit,' t.tl ',,,' weekly_splitter_limit(t) /;
);
loop((h,t),
   if(outage(h,t) > 0, put 'outage,' h.tl ',' t.tl ',,' outage(h,t) /;);
);
loop((h,first,last),
   if(pinned(h,first,last) > 0, put 'pinned,' h.tl ',' first.tl ',' last.tl ',' pinned(h,first,last) /;);
   if(forbidden(h,first,last) > 0, put 'forbidden,' h.tl ',' first.tl ',' last.tl ',' forbidden(h,first,last) /;);
);
putclose results;
