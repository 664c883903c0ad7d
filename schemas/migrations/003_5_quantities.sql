-- Format 3, the quantities.

-- An order with a delivered_quantity, and the part of that which no trip in the plan accounts for.
CREATE VIEW delivered_elsewhere AS SELECT order_id, round(greatest(max(rest), 0), 6) AS delivered_elsewhere
FROM (
    SELECT f.order_id, f.delivered_quantity - coalesce(sum(t.quantity), 0) AS rest
    FROM delivered_figures f LEFT JOIN (FROM loadings WHERE in_schedule) t
        ON t.order_id = f.order_id AND t.load_start < f.read_at AND (t.trip_is_reported OR t.horizon_id <= f.last_horizon_id)
    GROUP BY f.order_id, f.delivered_quantity
) GROUP BY order_id;

-- An order that states a quantity and is open or held. The other columns add up to what is ordered.
CREATE VIEW order_quantities AS SELECT
    order_id,
    ordered,  -- The order's quantity.
    planned,  -- What its loads in schedule carry, gone or not. A weighed load counts as it was weighed.
    left_out,  -- What its loads in unassigned carry, but for those that are not needed.
    forgiven,  -- What no load is meant to carry, by the setting quantity_tolerance.
    round(ordered - delivered_elsewhere - planned - left_out - forgiven, 6) + 0 AS difference,  -- What its loads fall short by otherwise, as by weighing. It is negative if they carry more than is ordered.
    delivered_elsewhere  -- The part of its delivered_quantity that no load in schedule accounts for.
FROM (
    SELECT order_id, o.quantity AS ordered, coalesce(sum(planned), 0) AS planned, coalesce(sum(left_out), 0) AS left_out,
        coalesce(max(e.delivered_elsewhere), 0) AS delivered_elsewhere,
        greatest(round(o.quantity - coalesce(max(e.delivered_elsewhere), 0) - coalesce(sum(meant), 0), 6), 0) + 0 AS short,
        -- An order with stated loads may also be short because it was raised after they had gone.
        CASE WHEN count(cut_from) > 0 OR short <= 1e-6 + max(meant) * (
            SELECT CAST(max_by(settings ->> 'quantity_tolerance', run_id) AS DOUBLE) FROM runs WHERE stored_inputs)
            THEN short ELSE 0 END AS forgiven
    FROM orders o LEFT JOIN delivered_elsewhere e USING (order_id) LEFT JOIN (
        SELECT order_id, coalesce(t.quantity, l.quantity) AS planned, NULL AS left_out, coalesce(l.quantity, t.quantity) AS meant, cut_from
        FROM (FROM loadings WHERE in_schedule) t LEFT JOIN ordered_loads l USING (order_id, load_no)
        UNION ALL
        SELECT order_id, NULL, u.quantity, u.quantity, cut_from
        FROM unassigned u JOIN ordered_loads USING (order_id, load_no) WHERE reason IS DISTINCT FROM 'not_needed'
    ) USING (order_id)
    WHERE o.status IN ('open', 'held') AND o.quantity IS NOT NULL GROUP BY order_id, o.quantity);
