-- Format 3, the costs. They follow dax_model/problem/costs.py, and a test holds them to it.

-- A trip of the current plan or a refused one, and what it costs. One that is reported has its real times.
CREATE VIEW trips AS
WITH driven AS (
    SELECT trip_id, driver_id, truck_id, min(line_id) AS line_id, load_start, return_time, trip_min,
        bool_and(outcome IS NOT DISTINCT FROM 'refused') AS refused, CAST(count(*) AS INTEGER) AS loads,
        CAST(max(stop_no) AS INTEGER) AS stops, sum(costed_late_min) AS late_min,
        coalesce(sum(quantity) FILTER (in_schedule), 0) AS stated_quantity,
        count(*) FILTER (in_schedule AND quantity IS NULL) AS loads_without_quantity
    FROM loadings GROUP BY trip_id, driver_id, truck_id, load_start, return_time, trip_min
), rated AS (
    SELECT t.*, coalesce(s.hired = 'yes', false) AS hired, s.shift_start, s.shift_end,
        coalesce(s.cost_per_trip, r.cost_per_trip) + coalesce(s.cost_per_hour, r.cost_per_hour) * t.trip_min / 60 AS price,
        coalesce(s.overtime_per_hour, r.overtime_per_hour) AS overtime_per_hour, r.late_per_hour,
        coalesce(r.truck_capacity, (SELECT max(truck_capacity) FROM (FROM rates ORDER BY valid_from DESC LIMIT 1)), 1) AS truckload,
        -- A real trip may start after its shift. One that starts 4 hours later belongs to none.
        CASE WHEN epoch(t.load_start) < epoch(s.shift_end) + 4 * 3600
            THEN greatest(epoch(t.return_time) - epoch(greatest(s.shift_end, t.load_start)), 0) / 60 ELSE 0 END AS over_min
    FROM driven t
    ASOF LEFT JOIN shifts s ON s.driver_id = t.driver_id AND t.return_time > s.shift_start
    ASOF LEFT JOIN rates r ON t.load_start >= r.valid_from
)
SELECT trip_id, driver_id, truck_id, line_id, load_start, return_time,
    trip_min,  -- The minutes from the start of loading to the return.
    stops,  -- The customers that it calls at.
    stated_quantity + loads_without_quantity * truckload AS quantity,  -- What it delivers. A load with none counts as truck_capacity, or 1, and a refused one as 0.
    CAST(over_min AS INTEGER) AS overtime_min,  -- Its minutes after the end of its shift.
    price + overtime_per_hour * over_min / 60 + late_per_hour * late_min / 60 AS cost,  -- The sum of the four parts. Wages are not in it.
    hired,  -- Whether a haulier drives it.
    CASE WHEN hired THEN 0 ELSE price END AS running_cost,  -- What the plant's own trucks cost, by the hour and by the trip.
    CASE WHEN hired THEN price ELSE 0 END AS hired_cost,  -- What hauliers cost, by the hour and by the trip.
    overtime_per_hour * over_min / 60 AS overtime_cost,  -- What the minutes after the shift cost on top.
    late_per_hour * late_min / 60 AS late_cost,  -- What the lateness of the loads costs.
    CAST(late_min AS INTEGER) AS late_min,  -- The lateness of its loads: as reported, or else as planned and delayed.
    refused,  -- Whether all its loads came back.
    CAST(timezone((SELECT coalesce(max_by(settings ->> 'timezone', run_id), 'UTC') FROM runs WHERE stored_inputs),
        CASE WHEN load_start < shift_end AND epoch(shift_end) - epoch(shift_start) <= 86400 THEN shift_start ELSE load_start END)
        AS DATE) AS day,  -- The day on the plant's clock. A trip belongs to the day on which its shift starts.
    loads  -- The loads that it set out with.
FROM rated;

-- A day on the plant's clock, and what its trips and shifts cost. It uses real times where they are reported.
CREATE VIEW cost_by_day AS SELECT
    day,  -- The day. A shift belongs, with all its trips, to the day on which it starts.
    CAST(count(trip_id) AS INTEGER) AS trips,  -- Its trips, refused ones included.
    coalesce(sum(quantity), 0) AS quantity,  -- What they deliver. A load with none counts as truck_capacity, or 1.
    coalesce(sum(running_cost), 0) AS running_cost,
    coalesce(sum(hired_cost), 0) AS hired_cost,
    coalesce(sum(overtime_cost), 0) AS overtime_cost,
    coalesce(sum(late_cost), 0) AS late_cost,
    sum(wages) AS wages,  -- The paid hours of its shifts at wage_per_hour. Empty without that setting.
    (coalesce(sum(cost), 0) + coalesce(sum(wages), 0)) / nullif(sum(quantity), 0) AS cost_per_unit,  -- The cost and the wages, over the quantity.
    coalesce(sum(cost), 0) AS cost
FROM (
    SELECT day, trip_id, quantity, running_cost, hired_cost, overtime_cost, late_cost, cost FROM trips
    UNION ALL BY NAME
    SELECT CAST(timezone((SELECT coalesce(max_by(settings ->> 'timezone', run_id), 'UTC') FROM runs WHERE stored_inputs),
            shift_start) AS DATE) AS day,
        coalesce(r.wage_per_hour, (SELECT max(wage_per_hour) FROM (FROM rates ORDER BY valid_from DESC LIMIT 1)))
            * (epoch(shift_end) - epoch(shift_start)) / 3600 AS wages
    FROM (FROM shifts WHERE hired = 'no' AND shift_end > (SELECT min(horizon_start) FROM horizons)
        AND shift_start < (SELECT max(horizon_end) FROM horizons)) s
    ASOF JOIN rates r ON s.shift_start >= r.valid_from
) GROUP BY day ORDER BY day;
