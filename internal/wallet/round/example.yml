# What `gitcoin round` pays each month. Months are in UTC, and amounts are whole.
# Keep the sections that you need: only the payer is required.

# Who pays: a fund, or one person. A month is paid once for each payer.
payer: fund/treasury

# The same amount every month.
stipends:
  - name: bob
    amount: 200
    for: moderating     # optional: it goes into the memo
    first: 2027-01      # optional: the first month
    last: 2027-12       # optional: the last month

# Pull requests that were merged in the month. This needs a forge.
merged:
  repositories: [acme/app]
  labels:               # of several labels, the highest amount counts
    bug: 20
    feature: 50
  other: 5              # optional: for a pull request with none of those labels
  cap: 300              # the most that one person gets for them in a month
  except: [renovate]    # optional: authors who are not paid

# Comments such as "/thanks @bob for the review". This needs a forge.
thanks:
  repositories: [acme/app]
  budget: 100           # what each member can give away in a month
  members: [alice, bob, carol]
  pairs: pay            # optional: "hold" does not pay two who only thanked each other

# With no forge, delete merged and thanks, and pay for commits in their place.
# commits:
#   repositories: [../app]    # clones, from the top of the ledger's folder
#   branch: main
#   each: 5
#   cap: 100
#   authors:
#     bob@example.org: bob
