slot_types:
  title: text
  day: date
  card: digits-5
nlu:
- intent: search
  examples: |
    - do you have [moby dick](title)
    - search the catalogue for [the hobbit](title)
    - i am looking for a book called [emma](title)
- intent: renew
  examples: |
    - renew my books
    - extend my loan until [June third](day)
    - renew the loans on card [4 0 4 1 7](card)
- intent: hours
  examples: |
    - when do you open
    - what are the hours of the [north](branch) branch
    - are you open on [Sunday](day)
- intent: fines
  examples: |
    - how much do i owe
    - check my fines
    - do i have any late fees
- intent: study_room
  examples: |
    - book a study room
    - reserve a study room at the [central](branch) branch
    - i need a quiet room on [May second](day)
- intent: lost_card
  examples: |
    - i lost my library card
    - replace my card
    - i need a new card
- lookup: branch
  examples: |
    - north
    - central
    - harbor
    - university
