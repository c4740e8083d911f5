slot_types:
  length: duration
  height: 20..80
nlu:
- intent: water
  examples: |
    - water the [lawn](zone)
    - water the [roses](zone) for [ten minutes](length)
    - start the sprinklers
    - run the sprinklers on the [vegetables](zone) for [an hour](length)
- intent: stop_water
  examples: |
    - stop watering
    - turn off the sprinklers
    - stop watering the [lawn](zone)
- intent: mow
  examples: |
    - mow the lawn
    - start the mower
    - cut the grass to [forty](height) millimeters
- intent: dock
  examples: |
    - send the mower home
    - park the mower
- intent: open_gate
  examples: |
    - open the gate
    - open the [side](gate) gate
- intent: moisture
  examples: |
    - how dry is the soil
    - check the moisture of the [roses](zone)
    - tell me the soil humidity
- lookup: zone
  examples: |
    - lawn
    - roses
    - vegetables
    - hedge
    - greenhouse
- lookup: gate
  examples: |
    - side
    - front
    - back
