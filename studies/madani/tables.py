"""Madani et al.'s nine models, and what their centred decomposition is worth."""

from __future__ import annotations

from studies.common import Row, leaderboard, publish, with_spread

# RMSE. The paper gives two sets of figures: its abstract's / its summary table's.
PAPER = {
    "bilstm": "0.018 / 0.041",
    "lstm": "0.028 / 0.075",
    "lstm_xgboost": "– / 0.071",
    "catboost": "0.022 / –",
    "xgboost": "– / 0.379",
    **dict.fromkeys(("lightgbm", "gradient_boosting", "random_forest", "svr", "persistence")),
}


def model_row(fleet: str, model: str) -> Row:
    def figures(where: str, name: str) -> Row:
        return leaderboard(where).filter(model=name).row(0, named=True)

    full = figures(fleet, model)
    return {
        "Model": model,
        "Paper": PAPER[model],
        "RMSE": with_spread(full, "rmse"),
        "MAE": full["mae"],
        "R²": f"{full['r2']:.5f}",
        "Within 0.1 °C": full["close_share"],
        "RMSE, no parts or heat": with_spread(
            figures(fleet, model if model == "persistence" else f"plain_{model}"), "rmse"
        ),
        "RMSE, centred (leaks)": with_spread(figures(f"{fleet}-centred", model), "rmse"),
    }


if __name__ == "__main__":
    publish(
        {fleet: [model_row(fleet, model) for model in PAPER] for fleet in ("panasonic", "warwick")}
    )
