slot_types:
  length: duration
  degrees: 50..300
  item: text
nlu:
- intent: start_timer
  examples: |
    - set a timer for [ten minutes](length)
    - start a [five minute](length) timer
    - count down [thirty seconds](length)
- intent: stop_timer
  examples: |
    - stop the timer
    - cancel the timer
- intent: time_left
  examples: |
    - how long is left
    - how much time is on the timer
- intent: preheat
  examples: |
    - preheat the oven to [180](degrees)
    - set the oven to [two hundred](degrees) degrees
    - heat the oven
- intent: oven_off
  examples: |
    - turn off the oven
    - switch the oven off
- intent: shop
  examples: |
    - add [eggs](item) to my shopping list
    - put [olive oil](item) on the list
    - we need to buy [rice](item)
- intent: recipe
  examples: |
    - show me a recipe for [pancakes](dish)
    - how do i make [lasagna](dish)
    - find a [curry](dish) recipe
- intent: next_step
  examples: |
    - next step
    - go on
    - what do i do now
- lookup: dish
  examples: |
    - pancakes
    - lasagna
    - curry
    - risotto
    - chili
