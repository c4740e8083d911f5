slot_types:
  number: digits-6
  day: date
nlu:
- intent: refill
  examples: |
    - refill my prescription
    - i need a refill of [insulin](drug)
    - refill prescription number [4 5 1 2 0 9](number)
    - can i get more [ibuprofen](drug)
- intent: status
  examples: |
    - is my prescription ready
    - check the status of order [8 8 2 1 4 5](number)
    - has my [metformin](drug) arrived
- intent: hours
  examples: |
    - what are your opening hours
    - when do you close
    - are you open on [Sunday](day)
- intent: vaccine
  examples: |
    - book a [flu](vaccine) shot
    - i want a [covid](vaccine) vaccine on [March fifth](day)
    - schedule a [tetanus](vaccine) shot for [tomorrow](day)
- intent: pharmacist
  examples: |
    - speak to the pharmacist
    - talk to someone
    - put me through to a person
- lookup: drug
  examples: |
    - insulin
    - ibuprofen
    - metformin
    - aspirin
    - amoxicillin
- lookup: vaccine
  examples: |
    - flu
    - covid
    - tetanus
    - shingles
