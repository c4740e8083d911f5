slot_types:
  at: time
  length: duration
  level: 1..20
required_slots:
  join_class: [class]
nlu:
- intent: join_class
  examples: |
    - sign me up for [yoga](class)
    - book the [spin](class) class at [six pm](at)
    - i want to join [boxing](class)
- intent: leave_class
  examples: |
    - cancel my [yoga](class) class
    - take me off the list for [pilates](class)
- intent: workout
  examples: |
    - start a [thirty minute](length) workout
    - begin my workout
    - start running for [ten minutes](length)
- intent: finish
  examples: |
    - end my workout
    - i'm done for today
    - stop the treadmill
- intent: incline
  examples: |
    - set the incline to [five](level)
    - incline [12](level)
- intent: calories
  examples: |
    - how many calories have i burned
    - show my calories
- intent: locker
  examples: |
    - open my locker
    - unlock my locker
- lookup: class
  examples: |
    - yoga
    - spin
    - boxing
    - pilates
    - zumba
