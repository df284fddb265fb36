# Temporal reads this file while it runs. Cupel needs no setting changed.
{}
