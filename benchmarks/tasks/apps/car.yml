slot_types:
  temperature: 16..30
  station: decimal
nlu:
- intent: navigate
  examples: |
    - navigate to [home](place)
    - take me to [work](place)
    - directions to [the airport](place)
    - drive to [the gym](place) please
- intent: cancel_route
  examples: |
    - cancel the route
    - stop navigation
    - end the trip
- intent: set_temperature
  examples: |
    - set the temperature to [21](temperature)
    - make it [eighteen](temperature) degrees
    - set the [driver](side) side to [22](temperature) degrees
- intent: open_window
  examples: |
    - open the window
    - open the [passenger](side) window
    - roll down the [rear](side) window
- intent: close_window
  examples: |
    - close the window
    - close the [driver](side) window
    - roll up the [passenger](side) window
- intent: tune
  examples: |
    - tune to [98.5](station)
    - play [101.1](station) fm
    - switch the radio to [94.9](station)
- intent: range
  examples: |
    - how much fuel is left
    - what's my range
    - how far can i drive
- lookup: place
  examples: |
    - home
    - work
    - the airport
    - the gym
    - the station
    - school
- lookup: side
  examples: |
    - driver
    - passenger
    - rear
