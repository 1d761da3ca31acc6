"""What a comparison has found, in a few sentences."""

from ijsp.study import costless
from ijsp.study.comparison.budget import with_grace
from ijsp.study.comparison.scores import Scores, not_beaten_by
from ijsp.study.consensus import SIGNIFICANCE, rank_variants


def verdict(scores: Scores) -> str:
    """The winner, how sure that is, and what casts doubt on it."""
    sentences = [costless_remark(scores), overrun_remark(scores)]
    if len(scores.labels) > 1 and not all(map(scores.is_costless, scores.names)):
        sentences.insert(0, _outcome(scores))
    return " ".join(filter(None, sentences))


def costless_remark(scores: Scores) -> str:
    names = list(filter(scores.is_costless, scores.names))
    return costless.remark(names, len(scores.names), scores.design.criterion)


def overrun_remark(scores: Scores) -> str:
    counts = {
        label: sum(row.overran for name in scores.names for row in scores.rows[name, label])
        for label in scores.labels
    }
    total = len(scores.names) * scores.design.runs
    listed = ", ".join(f"{count} of {total} by {label}" for label, count in counts.items() if count)
    if not listed:
        return ""
    seconds = scores.design.seconds
    return (
        f"Some runs overran the budget of {seconds:g} s: {listed}. An offer after "
        f"{with_grace(seconds):.4g} s counted only if it was the run's first."
    )


def _outcome(scores: Scores) -> str:
    mean_ranks = dict(zip(scores.labels, scores.friedman.mean_ranks.tolist(), strict=True))
    leaders = rank_variants(mean_ranks)[0]
    is_single = len(scores.names) == 1
    ranking = scores.design.ranking
    cost = scores.measure if ranking == "mp" else f"{scores.title} under the ranking {ranking}"
    merit = f"the least mean {cost}" if is_single else f"the best mean rank by the {cost}"
    if len(leaders) > 1:
        return f"There is no winner: {' and '.join(leaders)} share {merit}."

    (winner,) = leaders
    if is_single:
        if rivals := not_beaten_by(winner, scores.pairs[scores.names[0]]):
            return f"{winner} has {merit}, but is not significantly better than {_either(rivals)}."
        return f"The winner is {winner}: it has {merit}, and is significantly better than the rest."

    count, wins = len(scores.names), scores.wins(winner)
    rivals = not_beaten_by(winner, scores.overall_pairs)
    if scores.friedman.p_value >= SIGNIFICANCE:
        rivals = [label for label in scores.labels if label != winner]
    lead = f"has {merit}"
    if wins:
        lead += f", and is significantly better than the rest on {wins} of {count} instances"
    if not rivals:
        certainty = "Across the instances, it is significantly better than the rest."
        return f"The winner is {winner}: it {lead}. {certainty}"
    doubt = f"Across the instances, it is not significantly better than {_either(rivals)}."
    if wins == count:  # too few instances for a test across them
        return f"The winner on these instances is {winner}: it {lead}. {doubt}"
    return f"{winner} {lead}. {doubt}"


def _either(labels: list[str]) -> str:
    return " or ".join(labels)
