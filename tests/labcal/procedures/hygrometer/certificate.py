from certificates.document import results, statements
from certificates.document.layout import Report


def report(subject):
    groups = results.groups_of(subject.points)
    return Report(
        item=statements.display_facts(subject),
        results=[
            *(
                results.table_of(subject, g, results.correction_columns(g.points, "%RH", "Reference"))
                for g in groups
            ),
            *results.figures_of(groups, quantity="Correction", unit="%RH"),
            *statements.of_uncertainty(subject),
            *statements.conformity(subject, "%RH"),
        ],
    )
