slot_types:
  at: time
  count: 1..10
  message: text
nlu:
- intent: wake_up
  examples: |
    - wake me up at [seven am](at)
    - i'd like a wake up call at [6:30](at)
    - set an alarm for [eight](at)
- intent: bring
  examples: |
    - bring me [two](count) [towels](item)
    - send up some [soap](item)
    - i need more [pillows](item)
    - can i have [three](count) [hangers](item)
- intent: clean
  examples: |
    - clean my room
    - send housekeeping
    - please make up the room
- intent: taxi
  examples: |
    - call me a taxi
    - book a taxi for [five pm](at)
    - i need a cab
- intent: check_out
  examples: |
    - i want to check out
    - check me out
- intent: note
  examples: |
    - tell the front desk that [the shower is broken](message)
    - leave a message saying [i will be late](message)
- intent: wifi
  examples: |
    - what's the wifi password
    - how do i get on the internet
- lookup: item
  examples: |
    - towels
    - soap
    - pillows
    - hangers
    - blankets
    - shampoo
