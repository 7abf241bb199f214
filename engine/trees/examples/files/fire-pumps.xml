<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="fire_main">
    <define-gate name="no_water">
      <label>No water on the fire main</label>
      <or><basic-event name="main_bursts"/><gate name="no_pump"/></or>
    </define-gate>
    <define-gate name="no_pump">
      <label>No pump delivers</label>
      <and><gate name="main_pumps_down"/><gate name="emergency_pump_down"/></and>
    </define-gate>
    <define-gate name="main_pumps_down">
      <label>Both main pumps are down</label>
      <or>
        <basic-event name="power_lost"/>
        <and><basic-event name="pump_a"/><basic-event name="pump_b"/></and>
      </or>
    </define-gate>
    <define-gate name="emergency_pump_down">
      <label>The emergency pump is down</label>
      <or><basic-event name="diesel"/><basic-event name="valve_shut"/><house-event name="in_repair"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="pump_rate" unit="hours-1"><float value="3e-5"/></define-parameter>
    <define-house-event name="in_repair"><label>Under repair</label><constant value="false"/></define-house-event>
    <define-basic-event name="main_bursts"><label>The main bursts</label><float value="2e-4"/></define-basic-event>
    <define-basic-event name="power_lost">
      <label>The fire cuts the power</label>
      <beta-deviate><float value="2"/><float value="18"/></beta-deviate>
    </define-basic-event>
    <define-basic-event name="pump_a">
      <label>Pump A has failed</label>
      <exponential><parameter name="pump_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump_b">
      <label>Pump B has failed</label>
      <exponential><parameter name="pump_rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="diesel"><label>Its diesel does not start</label><float value="0.03"/></define-basic-event>
    <define-basic-event name="valve_shut"><label>Its valve was left shut</label><float value="0.005"/></define-basic-event>
  </model-data>
</opsa-mef>
