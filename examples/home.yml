# A small home-automation corpus, in Rasa's NLU format.
version: "3.1"
nlu:
- intent: switch
  examples: |
    - turn [on](state) the [kitchen](room) [lights](device)
    - turn [off](state) the [bedroom](room) [fan](device)
    - switch [on](state) the [TV](device) in the [living room](room)
    - switch [off](state) the [heater](device)
    - turn the [hall](room) [lights](device) [off](state)
    - please turn the [radio](device) [on](state)
    - could you turn [off](state) the [lights](device) in the [office](room)
- intent: dim
  examples: |
    - dim the [bedroom](room) [lights](device) to [20%](level)
    - set the [kitchen](room) [lights](device) to [75%](level)
    - dim the [lights](device) in the [hall](room) to [10%](level)
    - set the brightness in the [office](room) to [100%](level)
    - dim the [lights](device)
- intent: get_temperature
  examples: |
    - what's the temperature in the [bathroom](room)
    - how warm is it in the [living room](room)
    - how cold is the [garage](room)
    - tell me the [kitchen](room) temperature
- lookup: room
  examples: |
    - bathroom
    - bedroom
    - dining room
    - garage
    - hall
    - kitchen
    - living room
    - office
- lookup: device
  examples: |
    - fan
    - heater
    - lights
    - radio
    - TV
- lookup: state
  examples: |
    - on
    - off
- lookup: level
  examples: |
    - 10%
    - 20%
    - 25%
    - 50%
    - 75%
    - 100%
- synonym: living room
  examples: |
    - lounge
- synonym: lights
  examples: |
    - light
    - lamp
